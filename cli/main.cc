// The command line: its flags and their help. CLI11 is slow to compile, so only
// this file sees it.

#include <CLI/CLI.hpp>
#include <exception>
#include <iostream>
#include <limits>
#include <random>
#include <string>
#include <utility>

#include "plumbline/cli/commands.h"
#include "plumbline/cli/units.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

constexpr const char* kExitStatusHelp =
    "Exit status: 0 linearizable; 1 violation; 2 bad usage or input;\n"
    "3 undecided within the limits. 2 outranks 1, and 1 outranks 3.";

// An option whose text `parse` turns into a StatusOr, to be kept in `target`.
template <typename Target, typename Parse>
CLI::Option* AddParsed(CLI::App& app, const std::string& name,
                       const std::string& type, Target& target, Parse parse,
                       const std::string& help) {
  const auto store = [name, &target, parse](const std::string& text) {
    auto value = parse(text);
    if (!value.ok()) {
      throw CLI::ValidationError(name, std::string(value.status().message()));
    }
    target = static_cast<Target>(*std::move(value));
  };
  return app.add_option_function<std::string>(name, store, help)
      ->type_name(type);
}

auto Whole(std::uint64_t lowest,
           std::uint64_t highest = std::numeric_limits<std::uint64_t>::max()) {
  return
      [=](std::string_view text) { return ParseWhole(text, lowest, highest); };
}

void AddCheckOptions(CLI::App& app, CheckOptions& options) {
  app.add_option("--engine", options.engine,
                 "auto takes clan for the tas model, else wing-gong")
      ->type_name("")
      ->check(CLI::IsMember(EngineNames()));
  AddParsed(app, "--timeout", "S", options.timeout, ParseSeconds,
            "Give up the search of one history after S seconds");
  AddParsed(app, "--max-memory", "SIZE", options.max_memory_bytes, ParseSize,
            "Give up a search that needs more, such as 512M\n"
            "(default: half of the machine's memory)");
}

CLI::App* AddList(CLI::App& parent, ListCommand& command) {
  CLI::App* app =
      parent.add_subcommand("list", "List the built-in objects and models");
  app->add_flag("--json", command.json, "Print one JSON line for each object");
  app->footer("");
  return app;
}

CLI::App* AddCheck(CLI::App& parent, CheckCommand& command) {
  CLI::App* app =
      parent.add_subcommand("check", "Check history files for linearizability");
  app->add_option("FILE", command.files,
                  "Native or Jepsen histories; - is standard input")
      ->type_name("")
      ->required();
  app->add_option("--model", command.options.model,
                  "One from `plumbline list` (default: the header's,\n"
                  "else the one that has the file's operations)")
      ->type_name("M");
  AddParsed(*app, "--initial", "JSON", command.options.initial, ParseJson,
            "The object's first value (default: the header's)");
  app->add_option("--format", command.format, "auto goes by the content")
      ->type_name("")
      ->check(CLI::IsMember(FormatNames()));
  AddCheckOptions(*app, command.options);
  app->add_flag("--order", command.order,
                "Print the order that proves a history linearizable");
  app->add_flag("--json", command.json, "Print one JSON line for each file");
  app->footer(
      Concat("Examples:\n"
             "  plumbline check run.jsonl\n"
             "  plumbline check --model register --timeout 60 "
             "history.edn\n\n",
             kExitStatusHelp));
  return app;
}

CLI::App* AddStress(CLI::App& parent, StressCommand& command) {
  CLI::App* app = parent.add_subcommand(
      "stress", "Run objects on real threads and check every history");
  StressOptions& options = command.options;
  options.seed = std::random_device()();
  app->add_option("OBJECT", command.objects,
                  "From `plumbline list`. With none, a self-check:\n"
                  "exit 0 if each correct object passes and each\n"
                  "broken one is caught")
      ->type_name("");
  AddParsed(*app, "--threads", "N", options.threads,
            Whole(1, StressOptions::kMaxThreads),
            Concat("Threads (default: ", options.threads, ")"));
  AddParsed(*app, "--ops", "N", options.operations, Whole(1),
            Concat("Operations of each thread, over all rounds\n(default: ",
                   StressOptions::kDefaultOperations,
                   ", or no limit with --duration)"));
  AddParsed(*app, "--duration", "S", options.duration, ParseSeconds,
            "Stop each object after S seconds");
  AddParsed(*app, "--round-ops", "N", options.round_operations, Whole(1),
            "Operations of each thread on one fresh object\n"
            "(default: a mix of short and long rounds)");
  AddParsed(*app, "--seed", "N", options.seed, Whole(0),
            "Fixes workloads, coins and delays (default: random)");
  app->add_option("--out", command.out,
                  Concat("Folder for failing histories (default: ",
                         StressCommand::kDefaultOut, ")"))
      ->type_name("DIR");
  app->add_flag("--keep", command.keep, "Save the passing histories too");
  app->add_option("--clock", command.clock,
                  "auto takes tsc where it can be trusted, else steady")
      ->type_name("auto|tsc|steady");
  AddCheckOptions(*app, options.check);
  app->add_flag("--cross-check", options.cross_check,
                "Run both engines on every history; fail if they differ");
  app->add_flag("--json", command.json, "Print one JSON line for each object");
  app->footer(
      Concat("Examples:\n"
             "  plumbline stress\n"
             "  plumbline stress hoepman sift --threads 7 --duration "
             "10\n\n",
             kExitStatusHelp));
  return app;
}

ExitStatus Main(int argc, char** argv) {
  CLI::App app("Plumbline tests concurrent objects for linearizability.",
               "plumbline");
  app.set_version_flag("--version", "plumbline " PLUMBLINE_VERSION);
  app.footer(Concat("Run `plumbline SUBCOMMAND --help` for its options.\n\n",
                    kExitStatusHelp));
  app.require_subcommand(0, 1);
  ListCommand list;
  StressCommand stress;
  CheckCommand check;
  const CLI::App* const listing = AddList(app, list);
  const CLI::App* const stressing = AddStress(app, stress);
  const CLI::App* const checking = AddCheck(app, check);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help_or_version) {
    app.exit(help_or_version);
    return ExitStatus::kOk;
  } catch (const CLI::ParseError& error) {
    return PrintError(BadInput(error.what(), "; see --help"));
  }
  if (listing->parsed()) return list.Run();
  if (stressing->parsed()) return stress.Run();
  if (checking->parsed()) return check.Run();
  std::cerr << app.help();
  return ExitStatus::kError;
}

ExitStatus MainWithLastResorts(int argc, char** argv) try {
  const ExitStatus status = Main(argc, argv);
  if (std::cout.flush()) return status;
  return PrintError(absl::DataLossError("cannot write to standard output"));
} catch (const std::exception& exception) {
  return PrintError(absl::UnknownError(exception.what()));
}

}  // namespace
}  // namespace plumbline::internal

int main(int argc, char** argv) {
  return static_cast<int>(plumbline::internal::MainWithLastResorts(argc, argv));
}
