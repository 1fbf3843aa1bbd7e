// The command line's parser. CLI11 is slow to compile, so only flags.cc sees
// it.
//
//   struct Greet {
//     void Declare(Flags flags) { flags.Switch("--loud", loud, "Shout"); }
//     ExitStatus Run() const;
//     bool loud = false;
//   };
//   line.Add<Greet>("greet", "Say hello");

#ifndef PLUMBLINE_CLI_FLAGS_H_
#define PLUMBLINE_CLI_FLAGS_H_

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "plumbline/cli/output.h"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
class Option;
}  // namespace CLI

namespace plumbline::internal {

// A flag or a positional argument. It lasts as its CommandLine does.
class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  Flag Required() const;
  Flag OneOf(const std::vector<std::string>& choices) const;
  Flag Needs(Flag other) const;

  // Once the line has been parsed.
  bool given() const;

 private:
  CLI::Option* option_;
};

// Those of one subcommand, in the order of its help. A `name` with no dashes is
// positional, and `type` stands for the value in the help.
class Flags {
 public:
  explicit Flags(CLI::App* app) : app_(app) {}

  Flag Switch(const std::string& name, bool& target,
              const std::string& help) const;
  // One that makes `target` false.
  Flag SwitchOff(const std::string& name, bool& target,
                 const std::string& help) const;

  Flag Text(const std::string& name, const std::string& type,
            std::string& target, const std::string& help) const;
  Flag Text(const std::string& name, const std::string& type,
            std::optional<std::string>& target, const std::string& help) const;
  Flag Text(const std::string& name, const std::string& type,
            std::vector<std::string>& target, const std::string& help) const;

  // An error from `take` is bad usage.
  Flag Custom(const std::string& name, const std::string& type,
              const std::function<absl::Status(const std::string&)>& take,
              const std::string& help) const;

  // The same for a flag that may be given several times.
  Flag Repeated(const std::string& name, const std::string& type,
                const std::function<absl::Status(const std::string&)>& take,
                const std::string& help) const;

  // `parse` turns the text into a StatusOr, to be kept in `target`.
  template <typename Target, typename Parse>
  Flag Parsed(const std::string& name, const std::string& type, Target& target,
              Parse parse, const std::string& help) const {
    const auto take = [&target, parse](const std::string& text) {
      auto value = parse(text);
      if (!value.ok()) return value.status();
      target = static_cast<Target>(*std::move(value));
      return absl::OkStatus();
    };
    return Custom(name, type, take, help);
  }

  // A group, of which at most one may be given.
  Flags Alternatives(const std::string& title) const;

  // The end of the help.
  void Footer(const std::string& text) const;

  // For defaults that depend on other flags. A subcommand has at most one.
  void AfterParsing(std::function<void()> finish) const;

 private:
  CLI::App* app_;
};

class CommandLine {
 public:
  CommandLine(const std::string& program, const std::string& version,
              const std::string& summary, const std::string& footer);
  ~CommandLine();

  template <typename Command>
  void Add(const std::string& name, const std::string& summary) {
    const auto command = std::make_shared<Command>();
    command->Declare(
        AddSubcommand(name, summary, [command] { return command->Run(); }));
  }

  // Runs the subcommand that is named, or prints help or an error.
  ExitStatus Run(int argc, char** argv);

 private:
  Flags AddSubcommand(const std::string& name, const std::string& summary,
                      std::function<ExitStatus()> run);

  std::unique_ptr<CLI::App> app_;
  std::vector<std::pair<const CLI::App*, std::function<ExitStatus()>>>
      subcommands_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_FLAGS_H_
