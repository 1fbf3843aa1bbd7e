// The flags that say how a history file is read.

#ifndef PLUMBLINE_CLI_READ_FLAGS_H_
#define PLUMBLINE_CLI_READ_FLAGS_H_

#include "plumbline/checkers/translate/translate.h"
#include "plumbline/cli/flags.h"
#include "plumbline/core/formats/formats.h"

namespace plumbline::internal {

void AddReadFlags(Flags flags, ReadOptions& options, Wording& wording);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_READ_FLAGS_H_
