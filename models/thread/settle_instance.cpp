// Runs one instance's micro-ops: Flat's pseudocode execution (section 6.1), with its guesses and barriers.
#include <bit>

#include "models/thread/describe.hpp"
#include "models/thread/rules.hpp"
#include "models/thread/settle.hpp"

namespace ravel::flat {

void Settler::run(Path& path, Frame& frame) {
  const MicroOps& ops = frame.code.source->ops;
  const MicroOpSet live = context_.reductions.dead_values ? frame.code.live_ops : ~MicroOpSet{0};
  if (frame.code.written.contains(kReservation)) path.reservation = kNone;
  Data data;
  MicroOpSet register_writes = 0;
  for (std::size_t n = 0; n < ops.size(); ++n) {
    const MicroOp& op = ops[n];
    if ((live & bit(n)) == 0 && op.op != Op::kLoad) continue;
    const auto input = [&](std::size_t which) -> const Datum& { return data[op.inputs[which]]; };
    switch (op.op) {
      case Op::kConstant: data[n] = Datum::determined(op.immediate); break;
      case Op::kReadRegister:
        data[n] = path.registers.read(op.immediate);
        frame.registers_known &= data[n].is_known();
        break;
      case Op::kWriteRegister: register_writes |= bit(n); break;
      case Op::kGuess: data[n] = run_guess(path, frame, input(0)); break;
      case Op::kPick: data[n] = evaluate_pick(input(0), input(1), input(2)); break;
      case Op::kEither: data[n] = run_either(path, frame, input(0), input(1), input(2)); break;
      case Op::kExclusiveSuccess: data[n] = run_exclusive_success(path, frame); break;
      case Op::kLoad: data[n] = run_load(path, frame, n, input(0)); break;
      case Op::kStore: data[n] = run_store(path, frame, n, data); break;
      case Op::kName:
      case Op::kClearExclusive: break;
      case Op::kBarrier: run_barrier(path, frame, op.barrier); break;
      case Op::kCleanLine:
      case Op::kInvalidateLine:
        run_cache_operation(path, frame, op, op.input_count == 0 ? Datum::determined(0) : input(0));
        break;
      case Op::kBranch:
      case Op::kCall:
      case Op::kJump:
      case Op::kReturn: frame.branch_input = input(0); break;
      default: data[n] = evaluate_arithmetic(op, data);
    }
  }
  // An instruction does not read its own register writes.
  for (; register_writes != 0; register_writes &= register_writes - 1) {
    const MicroOp& op = ops[static_cast<std::size_t>(std::countr_zero(register_writes))];
    path.registers.write(op.immediate, data[op.inputs[0]]);
  }
  if (recording_ != nullptr) recording_->note(frame.position, frame.code, frame.earlier, data);
  frame.instance.requests = static_cast<std::uint8_t>(static_cast<int>(found_.accesses.size()) - frame.first_access);
  if (frame.code.loads == 2 || frame.code.stores == 2) join_pairs(frame);
  if (frame.code.loads + frame.code.stores != 0) ++path.memory_instructions;
}

// D7: a guess stands until its condition is determined. If it was wrong, the trace is a dead end.
Datum Settler::run_guess(Path& path, Frame& frame, Datum condition) {
  Guess& guess = frame.instance.guess;
  if (condition.is_determined()) {
    const Guess truth = condition.value != 0 ? Guess::kYes : Guess::kNo;
    if (guess != Guess::kOpen && guess != truth) end_trace(Fate::kDeadEnd);
    guess = truth;
    return condition;
  }
  path.earlier.instructions_finished = false;
  if (guess != Guess::kOpen) return {guess == Guess::kYes ? 1U : 0U, Certainty::kKnown, true};
  // Later stores wait to hear whether this instruction has one.
  if (can_speculate(frame) || frame.code.stores != 0) offer_choice(path, Transition::kGuess, frame);
  return Datum::unknown();
}

// D5: a store-exclusive decides before it reads any register, so its status depends on nothing.
Datum Settler::run_exclusive_success(Path& path, Frame& frame) {
  Guess& guess = frame.instance.guess;
  const auto reserved = [&] { return found_.accesses[static_cast<std::size_t>(frame.reservation)].instruction; };
  if (frame.reservation == kNone || context_.code[reserved()].loads != frame.code.stores) guess = Guess::kNo;
  if (guess != Guess::kOpen) return {guess == Guess::kYes ? 1U : 0U, Certainty::kDetermined, true};
  if (const Access& read = found_.accesses[static_cast<std::size_t>(frame.reservation)]; read.done) {
    const Guess safe = read.stale == 0 ? Guess::kYes : Guess::kNo;
    found_.safe_guesses.push_back(Transition::make(Transition::kGuess, frame.position, static_cast<std::size_t>(safe)));
  }
  path.earlier.instructions_finished = false;
  offer_choice(path, Transition::kGuess, frame);
  return Datum::unknown();
}

void Settler::offer_choice(Path& path, Transition::Kind kind, const Frame& frame) {
  path.earlier.guesses_made = false;
  // As for a branch: nothing after an acquire can act on a guess until the acquire is satisfied.
  if (context_.code.is_compiled() && !frame.earlier.acquires_satisfied) return;
  const bool is_oldest = found_.oldest_choice.empty();
  for (const Guess guess : {Guess::kNo, Guess::kYes}) {
    const Transition transition = Transition::make(kind, frame.position, static_cast<std::size_t>(guess));
    found_.enabled.push_back(transition);
    if (is_oldest) found_.oldest_choice.push_back(transition);
  }
}

// D6: which input a CAS's result depends on is a choice, unless one of them is determined and so holds nothing up.
Datum Settler::run_either(Path& path, Frame& frame, Datum first, Datum second, Datum are_equal) {
  if (!are_equal.is_known()) return Datum::unknown();
  if (are_equal.value == 0) return first;
  Guess& takes_second = frame.instance.either;
  if (takes_second == Guess::kOpen && second.is_determined()) takes_second = Guess::kYes;
  if (takes_second == Guess::kOpen && first.is_determined()) takes_second = Guess::kNo;
  if (takes_second != Guess::kOpen)
    return takes_second == Guess::kYes ? evaluate_pick(are_equal, second, first) : first;
  offer_choice(path, Transition::kChooseInput, frame);
  return Datum::unknown();
}

// "Commit barrier".
void Settler::run_barrier(Path& path, Frame& frame, BarrierKind barrier) {
  bool& committed = frame.instance.settled;
  if (!committed && can_commit_barrier(barrier, frame.earlier)) {
    const Transition commit = Transition::make(Transition::kCommitBarrier, frame.position);
    if (!context_.storage.sees(barrier)) {
      committed = take_eagerly(commit);
    } else if (can_send_barrier(barrier, frame.earlier)) {
      found_.enabled.push_back(commit);
    }
  }
  if (committed) return;
  path.earlier.instructions_finished = false;
  path.earlier.storage_barriers_committed &= !context_.storage.sees(barrier);
  path.earlier.barriers_admit_reads &= admits_reads(barrier, frame.earlier);
  path.earlier.barriers_admit_writes &= admits_writes(barrier);
  path.earlier.isbs_committed &= !barrier.instruction_sync;
  path.earlier.full_barriers_committed &= !is_full(barrier);
  path.earlier.dsbs_committed &= !barrier.data_sync;
}

}  // namespace ravel::flat
