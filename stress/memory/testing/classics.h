// Programs that each turn on one clause of the model, with the outcome that the
// clause decides. The verdicts were worked from the axioms, not computed.

#ifndef PLUMBLINE_STRESS_MEMORY_TESTING_CLASSICS_H_
#define PLUMBLINE_STRESS_MEMORY_TESTING_CLASSICS_H_

#include <array>

namespace plumbline::internal::litmus {

struct Classic {
  const char* lesson;
  const char* program;
  const char* outcome;  // No interleaving has it.
  bool allowed;
};

inline constexpr auto kClassics = std::to_array<Classic>({
    {"a relaxed flag publishes nothing",
     "W.x.1.rlx W.y.1.rlx | R.y.acq R.x.rlx", "10/110", true},
    {"release and acquire publish", "W.x.1.rlx W.y.1.rel | R.y.acq R.x.rlx",
     "10/110", false},
    {"so do their fences", "W.x.1.rlx F.rel W.y.1.rlx | R.y.rlx F.acq R.x.rlx",
     "10/110", false},
    {"but not the wrong way round",
     "W.x.1.rlx F.acq W.y.1.rlx | R.y.rlx F.rel R.x.rlx", "10/110", true},
    {"an update continues a release sequence",
     "W.x.1.rlx W.y.1.rel | A.y.1.rlx | R.y.acq R.x.rlx", "120/120", false},
    {"a store of the same thread does not",
     "W.x.1.rlx W.y.1.rel W.y.2.rlx | R.y.acq R.x.rlx", "20/120", true},
    {"reads are coherent", "W.x.1.rlx | R.x.rlx R.x.rlx", "10/100", false},
    {"updates are atomic", "A.x.1.rlx | A.x.1.rlx", "00/100", false},
    {"loads are not buffered", "R.x.rlx W.y.1.rlx | R.y.rlx W.x.1.rlx",
     "11/110", false},
    {"stores are", "W.x.1.rel R.y.acq | W.y.1.rel R.x.acq", "00/110", true},
    {"unless all is seq_cst", "W.x.1.sc R.y.sc | W.y.1.sc R.x.sc", "00/110",
     false},
    {"or one side has a seq_cst fence instead",
     "W.x.1.sc R.y.sc | W.y.1.rlx F.sc R.x.rlx", "00/110", false},
    {"a seq_cst update is no fence",
     "W.x.1.rlx A.z.1.sc R.y.rlx | W.y.1.rlx F.sc R.x.rlx", "000/111", true},
    {"a store may go before an earlier one",
     "W.x.1.rel W.y.2.rel | W.y.1.rel W.x.2.rel", "/110", true},
    {"but not across seq_cst fences",
     "W.x.1.rlx F.sc W.y.2.rlx | W.y.1.rlx F.sc W.x.2.rlx", "/110", false},
    {"readers may disagree if their first loads only acquire",
     "W.x.1.sc | W.y.1.sc | R.x.acq R.y.sc | R.y.acq R.x.sc", "1010/110", true},
    {"fences make them agree, through eco",
     "W.x.1.rlx | W.y.1.rlx | R.x.rlx F.sc R.y.rlx | R.y.rlx F.sc R.x.rlx",
     "1010/110", false},
    {"a seq_cst fence also orders what happens after it in another thread",
     "W.x.1.rlx F.sc W.y.1.rlx | R.y.acq R.z.rlx | W.z.1.sc R.x.sc", "100/111",
     false},
    {"and what happens before it",
     "W.x.1.rlx W.y.1.rel | R.y.rlx F.sc R.z.rlx | W.z.1.sc R.x.sc", "100/111",
     false},
    {"but not a store that it merely read",
     "W.x.1.rlx | R.x.rlx F.sc R.y.rlx | W.y.1.sc R.x.sc", "100/110", true},
    {"seq_cst accesses to one location are ordered by hb",
     "W.x.1.sc | R.x.sc R.y.sc | W.y.1.sc R.x.sc", "100/110", false},
    {"even through a relaxed update",
     "W.x.1.sc | A.x.1.rlx | R.x.sc R.y.sc | W.y.1.sc R.x.sc", "1200/210",
     false},
    {"but not by eco alone",
     "W.x.1.sc | W.x.2.rlx | R.x.sc R.y.sc | W.y.1.sc R.x.sc", "200/210", true},
    {"hb orders seq_cst accesses by way of another location",
     "W.x.1.sc W.y.1.rel | R.y.acq R.z.sc | W.z.1.sc R.x.sc", "100/111", false},
    {"but not if it leaves by the location of the first",
     "W.x.1.sc W.x.2.rel | R.x.acq R.z.sc | W.z.1.sc R.x.sc", "200/201", true},
    {"unless a fence stands between",
     "W.x.1.sc F.rel W.x.2.rlx | R.x.acq R.z.sc | W.z.1.sc R.x.sc", "200/201",
     false},
    {"nor if it arrives at the location of the second",
     "W.x.1.sc W.y.1.rel | A.y.1.sc R.y.rlx | W.y.3.sc R.x.sc", "130/130",
     true},
    {"a failed compare-and-swap has its failure order",
     "W.x.1.rlx W.y.1.rel | C.y.2.3.acq.rlx R.x.rlx", "10/110", true},
    {"even if that is the stronger",
     "W.x.1.rlx W.y.1.rel | C.y.2.3.rlx.acq R.x.rlx", "10/110", false},
    {"one that succeeds has not",
     "W.x.1.rlx W.y.1.rel | C.y.1.2.rlx.acq R.x.rlx", "10/120", true},
    {"one that fails may read an old store",
     "W.x.1.rlx W.y.1.rlx | R.y.rlx C.x.1.2.sc.rlx", "10/110", true},
    {"a strong one that reads what it expects succeeds",
     "W.x.1.rlx W.y.1.rlx | R.y.rlx C.x.0.2.rlx.rlx", "10!/110", false},
    {"perhaps before a store that was made earlier",
     "W.x.1.rlx W.y.1.rlx | R.y.rlx C.x.0.2.rlx.rlx", "10/110", true},
    {"a weak one may fail all the same", "Cw.x.0.1.sc.sc | R.x.sc", "0!0/000",
     true},
});

}  // namespace plumbline::internal::litmus

#endif  // PLUMBLINE_STRESS_MEMORY_TESTING_CLASSICS_H_
