#include "plumbline/cli/flags.h"

#include <CLI/CLI.hpp>
#include <iostream>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {

Flag Flag::Required() const { return Flag(option_->required()); }

Flag Flag::OneOf(const std::vector<std::string>& choices) const {
  return Flag(option_->check(CLI::IsMember(choices)));
}

Flag Flag::Needs(Flag other) const {
  return Flag(option_->needs(other.option_));
}

bool Flag::given() const { return option_->count() > 0; }

Flag Flags::Switch(const std::string& name, bool& target,
                   const std::string& help) const {
  return Flag(app_->add_flag(name, target, help));
}

Flag Flags::SwitchOff(const std::string& name, bool& target,
                      const std::string& help) const {
  return Flag(
      app_->add_flag_callback(name, [&target] { target = false; }, help));
}

Flag Flags::Text(const std::string& name, const std::string& type,
                 std::string& target, const std::string& help) const {
  return Flag(app_->add_option(name, target, help)->type_name(type));
}

Flag Flags::Text(const std::string& name, const std::string& type,
                 std::optional<std::string>& target,
                 const std::string& help) const {
  return Flag(app_->add_option(name, target, help)->type_name(type));
}

Flag Flags::Text(const std::string& name, const std::string& type,
                 std::vector<std::string>& target,
                 const std::string& help) const {
  return Flag(app_->add_option(name, target, help)->type_name(type));
}

Flag Flags::Custom(const std::string& name, const std::string& type,
                   const std::function<absl::Status(const std::string&)>& take,
                   const std::string& help) const {
  const auto take_or_throw = [name, take](const std::string& text) {
    if (const absl::Status taken = take(text); !taken.ok())
      throw CLI::ValidationError(name, std::string(taken.message()));
  };
  return Flag(app_->add_option_function<std::string>(name, take_or_throw, help)
                  ->type_name(type));
}

Flag Flags::Repeated(
    const std::string& name, const std::string& type,
    const std::function<absl::Status(const std::string&)>& take,
    const std::string& help) const {
  Custom(name, type, take, help);
  return Flag(app_->get_option(name)->trigger_on_parse());
}

Flags Flags::Alternatives(const std::string& title) const {
  return Flags(app_->add_option_group(title)->require_option(0, 1));
}

void Flags::Footer(const std::string& text) const { app_->footer(text); }

void Flags::AfterParsing(std::function<void()> finish) const {
  app_->callback(std::move(finish));
}

CommandLine::CommandLine(const std::string& program, const std::string& version,
                         const std::string& summary, const std::string& footer)
    : app_(std::make_unique<CLI::App>(summary, program)) {
  app_->set_version_flag("--version", Concat(program, " ", version));
  app_->footer(footer);
  app_->require_subcommand(0, 1);
}

CommandLine::~CommandLine() = default;

Flags CommandLine::AddSubcommand(const std::string& name,
                                 const std::string& summary,
                                 std::function<ExitStatus()> run) {
  CLI::App* const subcommand = app_->add_subcommand(name, summary);
  subcommands_.emplace_back(subcommand, std::move(run));
  return Flags(subcommand);
}

ExitStatus CommandLine::Run(int argc, char** argv) {
  try {
    app_->parse(argc, argv);
  } catch (const CLI::Success& help_or_version) {
    app_->exit(help_or_version);
    return ExitStatus::kOk;
  } catch (const CLI::ParseError& error) {
    return PrintError(BadInput(error.what(), "; see --help"));
  }
  for (const auto& [subcommand, run] : subcommands_) {
    if (subcommand->parsed()) return run();
  }
  std::cerr << app_->help();
  return ExitStatus::kError;
}

}  // namespace plumbline::internal
