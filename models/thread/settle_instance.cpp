// Runs one instance's micro-ops: Flat's pseudocode execution (section 6.1), with its guesses and barriers.
#include "models/thread/describe.hpp"

namespace ravel::flat {

class Settler::Run : public Semantics<Datum> {
 public:
  Run(Settler& settler, Path& path, Frame& frame)
      : settler_(settler),
        context_(settler.context_),
        found_(settler.found_),
        path_(path),
        frame_(frame),
        live_(context_.reductions.dead_values ? frame.code.live_ops : ~MicroOpSet{0}) {}

  bool begins(const Operation& op) const { return (live_ & bit(op.n)) != 0 || op->op == Op::kLoad; }
  static Datum constant(const Operation& op) { return Datum::determined(op->immediate); }
  static Datum arithmetic(const Operation& op) { return evaluate_arithmetic(op); }
  static Datum pick(const Operation& op) { return evaluate_pick(op.a(), op.b(), op.c()); }
  Datum load(const Operation& op) { return settler_.run_load(path_, frame_, op); }
  Datum store(const Operation& op) { return settler_.run_store(path_, frame_, op); }
  void maintain_line(const Operation& op) { settler_.run_cache_operation(path_, frame_, op); }
  void branch(const Operation& op) { frame_.branch_input = op.a(); }
  void write_register(const Operation& op) { path_.registers.write(op->immediate, op.a()); }

  Datum read_register(const Operation& op) {
    const Datum datum = path_.registers.read(op->immediate);
    frame_.registers_known &= datum.is_known();
    return datum;
  }

  // D7: a guess stands until its condition is determined. If it was wrong, the trace is a dead end.
  Datum guess(const Operation& op) {
    Guess& made = frame_.instance.guess;
    if (op.a().is_determined()) {
      const Guess truth = op.a().value != 0 ? Guess::kYes : Guess::kNo;
      if (made != Guess::kOpen && made != truth) settler_.end_trace(Fate::kDeadEnd);
      made = truth;
      return op.a();
    }
    path_.earlier.instructions_finished = false;
    if (made != Guess::kOpen) return {made == Guess::kYes ? 1U : 0U, Certainty::kKnown, true};
    // Later stores wait to hear whether this instruction has one.
    if (settler_.can_speculate(frame_) || frame_.code.stores != 0) offer_choice(Transition::kGuess);
    return Datum::unknown();
  }

  // D5: a store-exclusive decides before it reads any register, so its status depends on nothing.
  Datum exclusive_success(const Operation& /*op*/) {
    Guess& made = frame_.instance.guess;
    const Access* const read =
        frame_.reservation == kNone ? nullptr : &found_.accesses[static_cast<std::size_t>(frame_.reservation)];
    if (read == nullptr || context_.code[read->instruction].loads != frame_.code.stores) made = Guess::kNo;
    if (made != Guess::kOpen) return {made == Guess::kYes ? 1U : 0U, Certainty::kDetermined, true};
    if (read != nullptr && read->done) {
      const Guess safe = read->stale == 0 ? Guess::kYes : Guess::kNo;
      found_.safe_guesses.push_back(
          Transition::make(Transition::kGuess, frame_.position, static_cast<std::size_t>(safe)));
    }
    path_.earlier.instructions_finished = false;
    offer_choice(Transition::kGuess);
    return Datum::unknown();
  }

  Datum choose(const Operation& /*op*/) {
    const Guess made = frame_.instance.guess;
    if (made != Guess::kOpen) return Datum::determined(made == Guess::kYes ? 1 : 0);
    found_.safe_guesses.push_back(
        Transition::make(Transition::kGuess, frame_.position, static_cast<std::size_t>(Guess::kNo)));
    path_.earlier.instructions_finished = false;
    offer_choice(Transition::kGuess);
    return Datum::unknown();
  }

  // D6: which input a CAS's result depends on is a choice, unless one of them is determined and so holds nothing up.
  Datum either(const Operation& op) {
    if (!op.c().is_known()) return Datum::unknown();
    if (op.c().value == 0) return op.a();
    Guess& takes_second = frame_.instance.either;
    if (takes_second == Guess::kOpen && op.b().is_determined()) takes_second = Guess::kYes;
    if (takes_second == Guess::kOpen && op.a().is_determined()) takes_second = Guess::kNo;
    if (takes_second != Guess::kOpen)
      return takes_second == Guess::kYes ? evaluate_pick(op.c(), op.b(), op.a()) : op.a();
    offer_choice(Transition::kChooseInput);
    return Datum::unknown();
  }

  // "Commit barrier".
  void barrier(const Operation& op) {
    bool& committed = frame_.instance.settled;
    if (committed) return;
    const BarrierKind kind = op->barrier;
    const bool goes_to_storage = context_.storage.sees(kind);
    if (settler_.allows("commit barrier", [&](auto require) {
          return can_commit_barrier(kind, goes_to_storage, frame_.earlier, require);
        })) {
      const Transition commit = Transition::make(Transition::kCommitBarrier, frame_.position);
      if (goes_to_storage) found_.enabled.push_back(commit);
      committed = !goes_to_storage && settler_.take_eagerly(commit);
    }
    if (committed) return;
    Earlier& later = path_.earlier;
    later.instructions_finished = false;
    later.storage_barriers_committed &= !goes_to_storage;
    later.barriers_admit_reads &= admits_reads(kind, frame_.earlier);
    later.barriers_admit_writes &= admits_writes(kind);
    later.isbs_committed &= !kind.instruction_sync;
    later.full_barriers_committed &= !is_full(kind);
    later.dsbs_committed &= !kind.data_sync;
  }

 private:
  void offer_choice(Transition::Kind kind) {
    path_.earlier.guesses_made = false;
    // As for a branch: nothing after an acquire can act on a guess until the acquire is satisfied.
    if (context_.code.is_compiled() && !frame_.earlier.acquires_satisfied) return;
    const bool is_oldest = found_.oldest_choice.empty();
    for (const Guess way : {Guess::kNo, Guess::kYes}) {
      const Transition transition = Transition::make(kind, frame_.position, static_cast<std::size_t>(way));
      found_.enabled.push_back(transition);
      if (is_oldest) found_.oldest_choice.push_back(transition);
    }
  }

  Settler& settler_;
  const ThreadContext& context_;
  Findings& found_;
  Path& path_;
  Frame& frame_;
  const MicroOpSet live_;
};

void Settler::run(Path& path, Frame& frame) {
  if (frame.code.written.contains(kReservation)) path.reservation = kNone;
  Data data;
  Run engine(*this, path, frame);
  evaluate(frame.code.source->ops, engine, data);
  if (recording_ != nullptr) recording_->note(frame.position, frame.code, frame.earlier, data);
  frame.instance.requests = static_cast<std::uint8_t>(static_cast<int>(found_.accesses.size()) - frame.first_access);
  if (frame.code.loads >= 2 || frame.code.stores >= 2) join_pairs(frame);
  if (frame.code.loads + frame.code.stores != 0) ++path.memory_instructions;
}

}  // namespace ravel::flat
