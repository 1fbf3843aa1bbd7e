// What the command does about signals.

#ifndef PLUMBLINE_CLI_SIGNALS_H_
#define PLUMBLINE_CLI_SIGNALS_H_

namespace plumbline::internal {

// SIGINT and SIGTERM then ask for a stop (core/stop_request.h). Another, a
// second or more later, ends the process at once.
void StopOnInterrupt();

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_SIGNALS_H_
