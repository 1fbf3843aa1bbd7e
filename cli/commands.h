// The subcommands. Each is in the file of its name, with its flags and help.

#ifndef PLUMBLINE_CLI_COMMANDS_H_
#define PLUMBLINE_CLI_COMMANDS_H_

#include "plumbline/cli/flags.h"

namespace plumbline::internal {

void AddListCommand(CommandLine& line);
void AddStressCommand(CommandLine& line);
void AddExploreCommand(CommandLine& line);
void AddCheckCommand(CommandLine& line);
void AddReplayCommand(CommandLine& line);
void AddMeasureCommand(CommandLine& line);
void AddConvertCommand(CommandLine& line);
void AddMergeCommand(CommandLine& line);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_COMMANDS_H_
