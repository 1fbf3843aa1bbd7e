// An execution as a table: a column for each thread, a row for each event.

#ifndef PLUMBLINE_STRESS_EXPLORE_INTERLEAVING_H_
#define PLUMBLINE_STRESS_EXPLORE_INTERLEAVING_H_

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/core/annotations.h"
#include "plumbline/core/traced_step.h"
#include "plumbline/stress/explore/execution.h"

namespace plumbline::internal {

class Interleaving {
 public:
  // For Execution::on_create. Registers of one name are numbered in this order.
  void NoteRegister(const void* address, const CellType& type);

  // Each just after the move.
  void NoteStep(const Execution& execution, const StepRecord& step);
  void NoteCrash(const Execution& execution, int thread);

  // Only threads that moved get a column.
  std::vector<std::string> Lines() const;

  // The accesses, at the stamps of their steps.
  std::vector<Annotation> Accesses() const;
  std::vector<TracedStep> Steps() const { return {}; }

 private:
  struct Row {
    std::size_t step;
    int thread;
    std::string text;
    // For an access, `text` goes on with the register's name and `value`.
    std::string name;
    std::size_t number = 0;
    std::string value;
    std::string source;
  };

  std::string Cell(const Row& row) const;

  absl::flat_hash_map<std::pair<const void*, std::string>, std::size_t>
      number_of_register_;
  absl::flat_hash_map<std::string, std::size_t> registers_named_;
  std::vector<Row> rows_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_INTERLEAVING_H_
