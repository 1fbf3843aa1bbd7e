// The command line: its flags and their help. CLI11 is slow to compile, so only
// this file sees it.

#include <CLI/CLI.hpp>
#include <csignal>
#include <exception>
#include <iostream>
#include <limits>
#include <random>
#include <string>
#include <utility>

#include "plumbline/cli/commands.h"
#include "plumbline/cli/units.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/formats/json.h"

namespace plumbline::internal {
namespace {

constexpr const char* kExitStatusHelp =
    "Exit status: 0 linearizable; 1 violation, hang or crash; 2 bad usage or\n"
    "input; 3 undecided within the limits. 2 outranks 1, and 1 outranks 3.";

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
                 "auto takes the first that applies")
      ->type_name("")
      ->check(CLI::IsMember(EngineNames()));
  AddParsed(app, "--timeout", "S", options.timeout, ParseSeconds,
            "Give up on one history after S seconds");
  AddParsed(app, "--max-memory", "SIZE", options.max_memory_bytes, ParseSize,
            "Give up on one that needs more, such as 512M\n"
            "(default: half of the memory available)");
}

void AddExplainOptions(CLI::App& app, ExplainOptions& options) {
  app.add_option("--html", options.html, "Write the history as a timeline page")
      ->type_name("FILE");
  AddParsed(app, "--core-timeout", "S", options.time_limit, ParseSeconds,
            Concat("Time for reducing a violation (default: ",
                   options.time_limit.count(), ")"));
}

void AddJunit(CLI::App& app, std::optional<std::string>& path) {
  app.add_option("--junit", path, "Write a JUnit report, for CI")
      ->type_name("FILE");
}

template <typename Command>
void AddRunOptions(CLI::App& app, Command& command) {
  const CLI::Option* seed =
      AddParsed(app, "--seed", "N", command.options.seed, Whole(0),
                Concat("Fixes workloads, coins and scheduling "
                       "choices\n(default: random, or ",
                       kShardedSeed, " with --shard)"));
  const CLI::Option* shard =
      AddParsed(app, "--shard", "I/N", command.options.shard, ParseShard,
                "Do part I of N, from 1; `merge` joins their --json");
  app.callback([&command, seed, shard] {
    command.sharded = shard->count() > 0;
    if (seed->count() == 0)
      command.options.seed =
          command.sharded ? kShardedSeed : std::random_device()();
  });
  AddJunit(app, command.junit);
  AddParsed(app, "--k", "K", command.k, Whole(2, kMaxK),
            Concat("Shared coins walk to K times the threads (default: ",
                   kDefaultK, ")"));
  app.add_option(
         "--out", command.out,
         Concat("Folder for failing histories (default: ", kDefaultOut, ")"))
      ->type_name("DIR");
  AddExplainOptions(app, command.explain);
}

void AddReadOptions(CLI::App& app, ReadOptions& options) {
  app.add_option("--format", options.format, "auto goes by the content")
      ->type_name("")
      ->check(CLI::IsMember(FormatNames()));
  app.add_flag("--independent", options.independent,
               "Each key is an object of its own; in Jepsen's\nfiles, values "
               "are [key value]");
  app.add_option_function<std::string>(
         "--nil-read",
         [&options](const std::string& reading) {
           options.nil_read_matches_any = reading == "any";
         },
         "What a read of nil fits (default: unset; any is\nKnossos's reading)")
      ->type_name("")
      ->check(CLI::IsMember({"unset", "any"}));
  CLI::Option* recover =
      app.add_flag("--recover", options.recover,
                   "Read a cut-off file as far as it goes; that can\nshow a "
                   "violation, but never a pass");
  app.add_flag("--cut-off", options.cut_off,
               "It was cut off, though it may not look so")
      ->needs(recover);
  app.add_flag("--sorted-by-call", options.sorted_by_call,
               "Promise that its lines, lost ones too, were in\norder of call")
      ->needs(recover);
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
                  "Histories in any known format, or folders of them;\n- is "
                  "standard input")
      ->type_name("")
      ->required();
  app->add_option_function<std::string>(
         "--model",
         [&command](const std::string& name) { command.options.model = name; },
         "One from `plumbline list` (default: the header's,\n"
         "else the one that has the file's operations)")
      ->type_name("M");
  AddParsed(*app, "--initial", "JSON", command.options.initial, ParseJson,
            "The object's first value (default: the header's)");
  AddReadOptions(*app, command.read);
  AddCheckOptions(*app, command.options);
  app->add_option("--core", command.explain.core,
                  "Save a violation's core, as a history that fails by itself")
      ->type_name("FILE");
  AddExplainOptions(*app, command.explain);
  app->add_flag("--order", command.order,
                "Print the order that proves a history linearizable");
  AddJunit(*app, command.junit);
  app->add_flag("--json", command.json, "Print one JSON line for each file");
  app->footer(
      Concat("Examples:\n"
             "  plumbline check run.jsonl\n"
             "  plumbline check --model register --timeout 60 "
             "history.edn\n\n",
             kExitStatusHelp));
  return app;
}

CLI::App* AddConvert(CLI::App& parent, ConvertCommand& command) {
  CLI::App* app =
      parent.add_subcommand("convert", "Print a history in another format");
  app->add_option("FILE", command.file, "- is standard input")
      ->type_name("")
      ->required();
  std::vector<std::string> targets = FormatNames();
  std::erase(targets, "auto");
  targets.emplace_back("trace");
  app->add_option("--to", command.to, "trace is for Perfetto")
      ->type_name("")
      ->check(CLI::IsMember(targets))
      ->required();
  AddReadOptions(*app, command.read);
  app->add_option("--model", command.model, "For the header")->type_name("M");
  AddParsed(*app, "--initial", "JSON", command.initial, ParseJson,
            "For the header");
  app->footer("");
  return app;
}

CLI::App* AddStress(CLI::App& parent, StressCommand& command) {
  CLI::App* app = parent.add_subcommand(
      "stress", "Run objects on real threads and check every history");
  StressOptions& options = command.options;
  app->add_option("OBJECT", command.objects,
                  "From `plumbline list`. With none, a self-check:\n"
                  "exit 0 if each correct object passes and each\n"
                  "broken one is caught")
      ->type_name("");
  AddParsed(*app, "--threads", "N", options.threads,
            Whole(1, StressOptions::kMaxThreads),
            Concat("Threads (default: ", options.threads, ")"));
  AddParsed(*app, "--ops", "N", options.operations, Whole(1),
            "Operations of each thread, over all rounds (default:\n"
            "about a second's worth; no limit with --duration)");
  AddParsed(*app, "--duration", "S", options.duration, ParseSeconds,
            "Start no new round after S seconds on an object");
  AddParsed(*app, "--round-ops", "N", options.round_operations, Whole(1),
            "Operations of each thread on one fresh object\n"
            "(default: a mix of short and long rounds)");
  AddRunOptions(*app, command);
  app->add_flag("--pin", options.pin,
                "Keep each thread on one of the allowed cores");
  AddParsed(*app, "--hang-timeout", "S", options.hang_timeout, ParseSeconds,
            Concat("A hang is S seconds with no call or return (default: ",
                   options.hang_timeout.count(), ")"));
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

void AddSearchBounds(CLI::App& app, ExploreOptions& options) {
  constexpr std::uint64_t kMany = 1'000'000;
  AddParsed(app, "--depth", "N", options.depth, Whole(1, kMany),
            Concat("pct: orderings that a fault may need (default: ",
                   options.depth, ")"));
  AddParsed(app, "--preemptions", "N", options.preemptions, Whole(0, kMany),
            "exhaustive: at most N in a schedule");
  AddParsed(app, "--max-flips", "N", options.max_flips, Whole(0),
            "exhaustive: coin flips of a thread that branch\n"
            "(default: as many as are quick to search)");
  AddParsed(app, "--max-call-steps", "N", options.max_call_steps, Whole(1),
            Concat("exhaustive: steps of a call that branch (default: ",
                   options.max_call_steps, ")"));
  app.add_flag_callback(
      "--no-reduction", [&options] { options.reduce = false; },
      "exhaustive: run equivalent schedules too");
  AddParsed(app, "--max-steps", "N", options.max_steps, Whole(1),
            Concat("Undecided after N steps with no return (default: ",
                   options.max_steps, ")"));
}

CLI::App* AddExplore(CLI::App& parent, ExploreCommand& command) {
  CLI::App* app = parent.add_subcommand(
      "explore",
      "Run an object under controlled schedules, one access at a time");
  ExploreOptions& options = command.options;
  app->add_option("OBJECT", command.object, "From `plumbline list`")
      ->type_name("")
      ->required();
  app->add_option("--strategy", options.strategy, "(default: random)")
      ->type_name("random|pct|exhaustive");
  AddParsed(*app, "--threads", "N", options.threads,
            Whole(1, kMaxSimulatedThreads),
            "Threads (default: 3, or 2 for exhaustive)");
  AddParsed(
      *app, "--ops", "N", options.operations, Whole(1),
      "Operations of each thread (default: up to 6, or 2\nfor exhaustive)");
  AddParsed(*app, "--crashes", "N", options.crashes,
            Whole(0, kMaxSimulatedThreads),
            "Stop up to N threads for good, at any access");
  AddParsed(*app, "--schedules", "N", options.schedules, Whole(1),
            "Run at most N (default: some seconds' worth)");
  AddParsed(*app, "--duration", "S", options.duration, ParseSeconds,
            "Start no new schedule after S seconds");
  AddRunOptions(*app, command);
  AddSearchBounds(*app, options);
  app->add_flag_callback(
      "--no-shrink", [&options] { options.shrink = false; },
      "Save a failure as it was found");
  AddCheckOptions(*app, options.check);
  app->add_flag("--json", command.json, "Print the report as a JSON line");
  app->footer(Concat(
      "Examples:\n"
      "  plumbline explore broken-naive-tournament\n"
      "  plumbline explore hoepman --strategy exhaustive --crashes 1\n\n",
      kExitStatusHelp));
  return app;
}

CLI::App* AddMerge(CLI::App& parent, MergeCommand& command) {
  CLI::App* app = parent.add_subcommand(
      "merge", "Join the results of shards, and group like failures");
  app->add_option("FILE", command.files,
                  "What --json printed, or folders with that in *.json")
      ->type_name("")
      ->required();
  AddJunit(*app, command.junit);
  app->add_flag("--json", command.json, "Print one JSON line for each object");
  app->footer(
      Concat("Example:\n"
             "  plumbline stress sift --shard 1/2 --json > 1.json\n"
             "  plumbline stress sift --shard 2/2 --json > 2.json\n"
             "  plumbline merge 1.json 2.json\n\n"
             "A missing shard leaves its objects undecided.\n",
             kExitStatusHelp));
  return app;
}

CLI::App* AddReplay(CLI::App& parent, ReplayCommand& command) {
  CLI::App* app = parent.add_subcommand(
      "replay", "Run a saved history again and print the interleaving");
  app->add_option("FILE", command.file, "Saved by explore or stress")
      ->type_name("")
      ->required();
  AddParsed(*app, "--break-at", "STEP", command.break_at, Whole(1),
            "Under gdb, stop just before this step's access");
  AddParsed(*app, "--timeout", "S", command.timeout, ParseSeconds,
            Concat("For a history from stress: how long to search for\n"
                   "a schedule with the same results (default: ",
                   command.timeout.count(), ")"));
  AddExplainOptions(*app, command.explain);
  app->add_flag("--json", command.json, "Print the report as a JSON line");
  app->footer(Concat(
      "Example:\n"
      "  gdb -ex run --args plumbline replay failure.jsonl --break-at 7\n\n",
      kExitStatusHelp));
  return app;
}

CLI::App* AddMeasure(CLI::App& parent, MeasureCommand& command) {
  CLI::App* app = parent.add_subcommand(
      "measure", "Set a paper's claims beside what its object does");
  MeasureOptions& options = command.options;
  app->add_option("OBJECT", command.object,
                  "tromp-vitanyi, hoepman, sift, ratrace, tournament,\n"
                  "aspnes-herlihy[-local|-faa], weak-coin, strong-coin")
      ->type_name("")
      ->required();
  AddParsed(
      *app, "--threads", "N,N...", options.threads,
      [](std::string_view text) {
        return ParseWholes(text, 2, kMaxSimulatedThreads);
      },
      "The values of n (default: a range that suits it)");
  AddParsed(*app, "--trials", "N", options.trials, Whole(2),
            "Trials for each figure");
  AddParsed(*app, "--k", "K", options.k, Whole(2, kMaxK),
            "Shared coins walk to K times the threads");
  AddParsed(*app, "--seed", "N", options.seed, Whole(0), "(default: 1)");
  CLI::App* output = app->add_option_group("Output")->require_option(0, 1);
  output->add_flag("--table", command.table,
                   "A table (the default); for tromp-vitanyi, Figure 5");
  output->add_flag("--csv", command.csv, "CSV with a header row");
  output->add_flag("--svg", command.svg, "A plot, to redirect into a file");
  output->add_flag("--json", command.json, "A JSON line for each figure");
  app->footer("Example:\n  plumbline measure sift --svg > sift.svg");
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
  ExploreCommand explore;
  CheckCommand check;
  ReplayCommand replay;
  MeasureCommand measure;
  ConvertCommand convert;
  MergeCommand merge;
  const CLI::App* const listing = AddList(app, list);
  const CLI::App* const stressing = AddStress(app, stress);
  const CLI::App* const exploring = AddExplore(app, explore);
  const CLI::App* const checking = AddCheck(app, check);
  const CLI::App* const replaying = AddReplay(app, replay);
  const CLI::App* const measuring = AddMeasure(app, measure);
  const CLI::App* const converting = AddConvert(app, convert);
  const CLI::App* const merging = AddMerge(app, merge);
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
  if (exploring->parsed()) return explore.Run();
  if (checking->parsed()) return check.Run();
  if (replaying->parsed()) return replay.Run();
  if (measuring->parsed()) return measure.Run();
  if (converting->parsed()) return convert.Run();
  if (merging->parsed()) return merge.Run();
  std::cerr << app.help();
  return ExitStatus::kError;
}

ExitStatus MainWithLastResorts(int argc, char** argv) try {
  // A write beyond `ulimit -f` then fails like one to a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  return FlushOutput(Main(argc, argv));
} catch (const std::exception& exception) {
  return PrintError(absl::UnknownError(exception.what()));
}

}  // namespace
}  // namespace plumbline::internal

int main(int argc, char** argv) {
  return static_cast<int>(plumbline::internal::MainWithLastResorts(argc, argv));
}
