// Names the clauses of rules.hpp that do not hold. The numbers are those of section 6.4 of the Flat paper.
#include <algorithm>

#include "models/thread/describe.hpp"
#include "models/thread/rules.hpp"

namespace ravel::flat {
namespace {

class Clauses {
 public:
  Clauses(std::string_view transition, std::vector<Obstacle>& failed) : transition_(transition), failed_(failed) {}

  void require(bool holds, std::string_view clause) const {
    const auto is_same = [&](const Obstacle& other) {
      return other.transition == transition_ && other.clause == clause;
    };
    if (!holds && std::ranges::none_of(failed_, is_same)) failed_.push_back({transition_, clause});
  }

 private:
  std::string_view transition_;
  std::vector<Obstacle>& failed_;
};

// Under the stronger orderings, plain accesses are acquires and releases only to the rules.
void check_annotations(const Clauses& clauses, const Access& access, const Earlier& earlier,
                       const ThreadPolicy& policy) {
  const bool is_relaxed = policy.ordering == ThreadPolicy::Ordering::kRelaxed;
  const bool is_read = access.is_read();
  clauses.require(access.kind.acquire != Strength::kSequentiallyConsistent || earlier.strong_releases_finished,
                  "(3) for an acquire, all po-previous releases are finished");
  clauses.require(!access.is_release() || (earlier.loads_finished && earlier.stores_finished),
                  !is_relaxed ? "program order: all po-previous memory accesses are finished"
                  : is_read   ? "(3) for a release, all po-previous memory accesses are finished"
                              : "(7) for a release, all po-previous memory accesses are finished");
  clauses.require(
      !policy.exclusives_in_order || access.kind.atomicity != Atomicity::kExclusive || earlier.exclusives_finished,
      "all po-previous load-reserves and store-conditionals are finished");
  clauses.require(is_read ? earlier.acquires_satisfied : earlier.acquires_finished,
                  !is_relaxed ? "program order: all po-previous loads, and whatever else it may not pass, are done"
                  : is_read   ? "(4) all po-previous acquires are entirely satisfied"
                              : "(5) all po-previous acquires are finished");
}

void check_read(const Access& read, const Earlier& earlier, PoPrevious previous, const ThreadPolicy& policy,
                std::vector<Obstacle>& failed) {
  const Forwarding owed = forwarding_to(read, previous);
  if (!read.done) {
    const Clauses satisfy("satisfy read", failed);
    satisfy.require(!read.issued, "storage has answered the read request");
    satisfy.require(earlier.barriers_admit_reads,
                    "(1, 2) all po-previous barriers that order later reads are finished");
    check_annotations(satisfy, read, earlier, policy);
    satisfy.require(
        (!policy.reads_are_whole || owed.ready == owed.bytes) && (owed.certain != read.all_bytes() || owed.ready != 0),
        "the po-previous write of the same bytes can be forwarded, or has propagated");
    return;
  }
  const Clauses finish("finish load", failed);
  finish.require(read.is_entirely_satisfied() && !read.held, "the load is entirely satisfied and complete");
  finish.require(earlier.footprints_determined,
                 "(1d i) all po-previous memory accesses have fully determined addresses");
  finish.require(owed.fixed, "(1d ii) the writes that it was forwarded are fully determined");
  finish.require(policy.reads_are_whole ? !read.restartable : unsatisfied_read_within(read, previous) == nullptr,
                 "(1d iii) no po-previous read of the same bytes can still restart it");
  finish.require(read.footprint_determined, "(2) its address is fully determined");
  finish.require(earlier.branches_finished, "(3) all po-previous branches are finished");
  finish.require(!policy.overlapping_accesses_finish_in_order || overlapping_accesses_finished(read, previous),
                 "all po-previous accesses of the same bytes are finished");
}

void check_write(const Access& write, const Earlier& earlier, PoPrevious previous, const ThreadPolicy& policy,
                 std::vector<Obstacle>& failed) {
  if (!write.final) {
    const Clauses commit("commit store", failed);
    commit.require(write.fixed, "(1) its address and data are fully determined");
    commit.require(earlier.branches_finished, "(2) all po-previous branches are finished");
    commit.require(earlier.barriers_admit_writes,
                   "(3, 4, 8) all po-previous barriers that order later writes are finished");
    check_annotations(commit, write, earlier, policy);
    commit.require(earlier.footprints_determined,
                   "(6, 9, 10) all po-previous memory accesses have fully determined addresses");
    return;
  }
  const Clauses propagate("propagate write", failed);
  const Access* outstanding = outstanding_overlapping_access(write, previous, policy);
  propagate.require(outstanding == nullptr || outstanding->is_read(),
                    "(1) all po-previous writes of the same bytes have propagated");
  propagate.require(outstanding == nullptr || outstanding->is_write,
                    "(2) all po-previous reads of the same bytes are satisfied");
  propagate.require(
      write.paired == kNone || (previous.paired_with(write).done && previous.paired_with(write).sources == 0),
      "its paired read is satisfied, and any write that was forwarded to that has propagated");
  propagate.require(!policy.overlapping_accesses_finish_in_order || overlapping_accesses_finished(write, previous),
                    "all po-previous accesses of the same bytes are finished");
}

void check_barrier(BarrierKind barrier, const Earlier& earlier, bool goes_to_storage, std::vector<Obstacle>& failed) {
  const Clauses commit("commit barrier", failed);
  Earlier but_for_loads;
  but_for_loads.loads_finished = earlier.loads_finished;
  but_for_loads.returning_loads_finished = earlier.returning_loads_finished;
  commit.require(can_commit_barrier(barrier, but_for_loads), "(2, 6) all po-previous loads are finished");
  commit.require(can_commit_barrier(barrier, {.stores_finished = earlier.stores_finished}),
                 "(3, 6) all po-previous stores are finished");
  commit.require(!barrier.instruction_sync || earlier.footprints_determined,
                 "(5) all po-previous memory accesses have fully determined addresses");
  const bool awaits_branches = barrier.instruction_sync || (goes_to_storage && !barrier.write_read);
  commit.require(earlier.branches_finished || !awaits_branches, "(1) all po-previous branches are finished");
  commit.require(caches_admit_barrier(barrier, earlier), barrier.instruction_sync ? "all po-previous DSBs are finished"
                                                         : barrier.data_sync
                                                             ? "all po-previous DCs and ICs are finished"
                                                             : "all po-previous DCs are finished");
  commit.require(!goes_to_storage || earlier.storage_barriers_committed,
                 "all po-previous barriers have gone to storage");
}

}  // namespace

std::vector<Obstacle> find_obstacles(const ThreadContext& context, const Instance& instance,
                                     const Recording::Note& note, const Accesses& all, std::size_t first_access) {
  std::vector<Obstacle> failed;
  if (!note.has_run) {
    Clauses("fetch instruction", failed)
        .require(false, "speculation stops here until the instructions before have got further");
    return failed;
  }
  Earlier with_own = note.earlier;
  for (const Access& access : std::span(all.data() + first_access, instance.requests)) {
    const Earlier& earlier = access.kind.in_sequence ? with_own : note.earlier;
    const Clauses initiate(access.is_write ? "initiate write" : "initiate read", failed);
    initiate.require(access.is_initiated(), "its address is known, and so is whether it happens");
    initiate.require(!access.faults, "the address is aligned, and in the program's memory");
    if (access.is_initiated() && !access.faults && !(access.is_write ? access.done : access.final)) {
      (access.is_write ? check_write : check_read)(access, earlier, PoPrevious(all, access), context.policy, failed);
    }
    with_own.include(access);
  }
  const StaticInstruction& code = context.code[instance.instruction];
  for (const MicroOp& op : code.source->ops) {
    if (op.op == Op::kBarrier && !instance.settled) {
      check_barrier(op.barrier, note.earlier, context.storage.sees(op.barrier), failed);
    }
  }
  if (code.variants != nullptr && instance.children == 0) {
    Clauses("decode instruction", failed).require(can_decode(note.earlier), "all po-previous ISBs are finished");
  }
  for (const MicroOp& op : code.source->ops) {
    if (instance.settled || (op.op != Op::kCleanLine && op.op != Op::kInvalidateLine)) continue;
    const Clauses maintain(op.op == Op::kCleanLine ? "perform DC" : "begin IC", failed);
    maintain.require(can_decode(note.earlier), "all po-previous ISBs are finished");
    maintain.require(note.earlier.dsbs_committed, "all po-previous DSBs are finished");
    maintain.require(op.op != Op::kCleanLine || note.earlier.full_barriers_committed,
                     "all po-previous full DMBs are finished");
  }
  if (instance.requests == 0) {
    const Clauses finish(code.branch != nullptr ? "finish branch" : "finish instruction", failed);
    finish.require(note.inputs_determined, "(2) the registers that it reads are fully determined");
    finish.require(note.earlier.branches_finished, "(3) all po-previous branches are finished");
  }
  return failed;
}

}  // namespace ravel::flat
