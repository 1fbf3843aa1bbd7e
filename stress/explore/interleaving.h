// An execution as a table: a column for each thread, a row for each event.

#ifndef PLUMBLINE_STRESS_EXPLORE_INTERLEAVING_H_
#define PLUMBLINE_STRESS_EXPLORE_INTERLEAVING_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/core/traced_step.h"
#include "plumbline/stress/explore/execution.h"
#include "plumbline/stress/explore/namer.h"

namespace plumbline::internal {

class Interleaving {
 public:
  // For Execution::on_create. Registers of one name are numbered in this order.
  void NoteRegister(const void* address, const CellType& type);

  // Just after Execution::Start. The rest must come before the host's next.
  void NoteStart(const Execution& execution);

  // Each just after the move.
  void NoteStep(const Execution& execution, const StepRecord& step);
  void NoteCrash(const Execution& execution, int thread);

  // Only threads that moved get a column.
  std::vector<std::string> Lines() const;

  // The accesses.
  std::vector<TracedStep> Steps() const;

 private:
  // Words that are known, or that the namer has yet to give.
  struct Phrase {
    std::string text;
    std::optional<Namer::Mention> mention;
  };

  struct Row {
    std::size_t step;
    int thread;
    std::string text;

    // For an access, `text` goes on with the register's name and `rest`.
    bool is_access = false;
    std::string name;
    std::size_t number = 0;
    std::optional<Namer::Mention> cell;
    std::vector<Phrase> rest;
    std::string source;
    // For its TracedStep.
    Namer::SourceLine line;
    std::optional<std::uint64_t> reads_from;
    std::optional<std::uint64_t> missed;
  };

  struct Store {
    std::uint64_t step;
    std::uint64_t value;
    std::size_t life;  // See Namer::LifeOf.
  };

  void DescribeAccess(const StepRecord& step, Row& row);
  void DescribeValues(const StepRecord& step, Row& row);
  void TraceStores(const StepRecord& step, Row& row);
  std::string Cell(const Row& row) const;

  Namer* namer_ = nullptr;
  absl::flat_hash_map<std::pair<const void*, std::string>, std::size_t>
      number_of_register_;
  absl::flat_hash_map<std::string, std::size_t> registers_named_;
  absl::flat_hash_map<const void*, Store> newest_store_;
  std::vector<Row> rows_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_INTERLEAVING_H_
