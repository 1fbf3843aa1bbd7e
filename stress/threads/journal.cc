#include "plumbline/stress/threads/journal.h"

#include <sys/mman.h>

#include <algorithm>
#include <limits>
#include <new>
#include <utility>

#include "plumbline/core/base/child.h"
#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/log_reader.h"

namespace plumbline::internal {
namespace {

// The memory is a fence, the state, the lanes and another fence. The fences
// stop an overrun of a neighbouring block. Only pages in use cost anything.
constexpr std::size_t kSectionBytes = 64 << 10;  // A multiple of any page.
constexpr std::size_t kAllLanesBytes = 256 << 20;
constexpr std::size_t kJournalBytes = kAllLanesBytes + (3 * kSectionBytes);
static_assert(sizeof(Journal::State) <= kSectionBytes);

constexpr Stamp kNotFull = std::numeric_limits<Stamp>::max();

enum class JournalRecord : std::uint8_t { kCall, kReturn };

}  // namespace

// Its records follow it.
struct Journal::Lane {
  char* bytes() { return reinterpret_cast<char*>(this + 1); }

  std::size_t records = 0;  // That are whole.
  Stamp full_since = kNotFull;
};

Journal::Journal(int threads, Clock clock)
    : threads_(threads),
      clock_(clock),
      lane_bytes_(kAllLanesBytes / kSectionBytes / (threads + 1) *
                  kSectionBytes),
      pens_(threads + 1) {
  pens_.back().record.bytes.reserve(kSectionBytes);
  cause_.reserve(kSectionBytes);
  memory_ = static_cast<char*>(MapShared(kJournalBytes));
  mprotect(memory_, kSectionBytes, PROT_NONE);
  mprotect(memory_ + kJournalBytes - kSectionBytes, kSectionBytes, PROT_NONE);
  new (&state()) State();
  BeginRound(0);
}

Journal::~Journal() { UnmapShared(memory_, kJournalBytes); }

Journal::State& Journal::state() const {
  return *reinterpret_cast<State*>(memory_ + kSectionBytes);
}

Journal::Lane& Journal::lane(int index) const {
  return *reinterpret_cast<Lane*>(memory_ + (2 * kSectionBytes) +
                                  (index * lane_bytes_));
}

void Journal::Enter(RunPhase phase, const StressReport& so_far) {
  State& shared = state();
  shared.rounds = so_far.rounds;
  shared.operations = so_far.operations;
  shared.overlapping = so_far.overlapping;
  shared.phase.store(phase, std::memory_order_relaxed);
}

void Journal::KeepInTouch() {
  ++state().looks;
  if (state().stop) stop_requested = true;
}

void Journal::BeginRound(std::uint64_t number) {
  for (int index = 0; index <= threads_; ++index) {
    new (&lane(index)) Lane();
    pens_[index].used = 0;
  }
  state().round.store(number, std::memory_order_relaxed);
}

// The stamp is a little early, which only widens the call. Its return brings
// the true one.
void Journal::NoteCall(int process, std::string_view name,
                       std::span<const Value> args) {
  WireWriter& record = pens_[process].record;
  record(JournalRecord::kCall, process, clock_.CallStamp(), name, args.size());
  for (const Value& arg : args) record(arg);
  Commit(process);
}

void Journal::NoteReturn(int process, const ThreadLog& log) {
  WriteReturn(process, process, log);
}

void Journal::NoteLastReturns(Recorder& recorder) {
  for (int process = 0; process < threads_; ++process)
    WriteReturn(threads_, process, recorder.log(process));
}

// It names its call, so it does no harm to write it twice.
void Journal::WriteReturn(int index, int process, const ThreadLog& log) {
  const std::optional<LoggedReturn> last = LogReader(log).LastReturn();
  if (!last.has_value()) return;
  pens_[index].record(JournalRecord::kReturn, process, last->call, last->index,
                      last->ret, *last->result);
  Commit(index);
}

void Journal::Commit(int index) {
  Pen& pen = pens_[index];
  Lane& own = lane(index);
  std::string& bytes = pen.record.bytes;
  if (own.full_since == kNotFull) {
    if (sizeof(Lane) + pen.used + bytes.size() > lane_bytes_) {
      own.full_since = clock_.CallStamp();
    } else {
      std::ranges::copy(bytes, own.bytes() + pen.used);
      pen.used += bytes.size();
      // For a death at any instruction.
      std::atomic_signal_fence(std::memory_order_release);
      ++own.records;
    }
  }
  bytes.clear();
}

void Journal::NoteHalt(absl::FunctionRef<void(std::string&)> append_cause,
                       bool hangs, const absl::Status& error) {
  if (error.ok()) {
    append_cause(cause_);
  } else {
    cause_.append(error.message().data(), error.message().size());
  }
  State& shared = state();
  shared.code = error.code();
  shared.hangs = hangs;
  shared.cause_size = cause_.copy(shared.cause.data(), shared.cause.size());
}

History Journal::Recover(const Value::Object& header) const {
  History history;
  history.header() = header;
  history.header()["round"] = state().round.load();
  std::vector<std::vector<std::size_t>> calls(threads_);  // Places in it.
  Stamp whole_until = kNotFull;
  for (int index = 0; index <= threads_; ++index) {
    if (index < threads_)
      whole_until = std::min(whole_until, lane(index).full_since);
    WireReader read({lane(index).bytes(), lane_bytes_ - sizeof(Lane)});
    for (std::size_t left = lane(index).records; left > 0; --left) {
      JournalRecord kind{};
      int process = 0;
      Stamp call = 0;
      read(kind, process, call);
      if (kind == JournalRecord::kCall) {
        std::string name;
        Value::Array args;
        read(name, args);
        calls[process].push_back(history.size());
        history.Add(process, name, args, call);
        continue;
      }
      std::size_t which = 0;
      Stamp ret = 0;
      Value result;
      read(which, ret, result);
      if (which >= calls[process].size()) continue;
      Operation& op = history[calls[process][which]];
      op.call = call;
      op.Complete(ret, std::move(result));
    }
  }
  if (whole_until != kNotFull) history.header()[kCutOff] = kAtATime;
  return CutAt(history, whole_until);
}

}  // namespace plumbline::internal
