#include "plumbline/core/recorder.h"

#include <functional>
#include <queue>

namespace plumbline {

void ThreadLog::MoveOldest(int process, History& history) {
  Entry entry = entries_.Pop();
  std::vector<Value> args(entry.arg_count);
  for (Value& arg : args) arg = args_.Pop();
  Operation& op =
      history.Add(process, names_[entry.name_index], args, entry.call);
  if (entry.ret != kNever) op.Complete(entry.ret, std::move(entry.result));
}

Recorder::Recorder(std::string_view model, int threads, Clock clock)
    : model_(model), clock_(clock) {
  for (int thread = 0; thread < threads; ++thread) {
    logs_.push_back(std::unique_ptr<ThreadLog>(new ThreadLog(clock)));
  }
}

History Recorder::TakeHistory() {
  History history(model_);
  history.header()["clock"] = clock_.name();

  using Head = std::pair<Stamp, int>;  // A log's oldest call, and its thread.
  std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
  const auto offer = [&](int thread) {
    auto& entries = logs_[thread]->entries_;
    if (!entries.empty()) heads.emplace(entries.Front().call, thread);
  };
  std::size_t total = 0;
  Value::Array notes;
  for (int thread = 0; std::cmp_less(thread, logs_.size()); ++thread) {
    total += logs_[thread]->entries_.size();
    offer(thread);
    for (const auto& [stamp, text] : std::exchange(logs_[thread]->notes_, {})) {
      notes.emplace_back(
          Value::Object{{"process", thread}, {"start", stamp}, {"text", text}});
    }
  }
  if (!notes.empty()) history.header()["annotations"] = std::move(notes);
  history.Reserve(total);
  while (!heads.empty()) {
    const int thread = heads.top().second;
    heads.pop();
    logs_[thread]->MoveOldest(thread, history);
    offer(thread);
  }
  return history;
}

}  // namespace plumbline
