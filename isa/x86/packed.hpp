// Arithmetic on all the lanes of a word at once, which keeps carries from crossing between them.
//
// After Warren, "Hacker's Delight", chapters 2 and 6.
#pragma once

#include "isa/common/steps.hpp"

namespace ravel::isa::x86::sse {

class Packed {
 public:
  Packed(Steps& ops, unsigned bits)
      : ops_(ops), bits_(bits), ones_(~Word{0} / bits_below(bits)), tops_(ones_ << (bits - 1)) {}

  Value add(Value a, Value b);
  Value subtract(Value a, Value b);
  Value average(Value a, Value b);  // Rounded up.
  Value magnitude(Value a);
  Value add_saturating(Value a, Value b, Sign sign);
  Value subtract_saturating(Value a, Value b, Sign sign);
  Value extreme(Extreme which, Value a, Value b, Sign sign);
  Value shift(Op op, Value a, Value places);  // A whole word gives the places.
  Value repeat(Value lane) { return ops_.apply(Op::kMultiply, lane, ones_); }
  Value widen(Value half);  // From lanes in 32 bits to the even lanes of a word.

  // A test's answers are in the lanes' top bits. The other bits are rubbish.
  Value differs(Value a, Value b);
  Value at_least(Value a, Value b, Sign sign);

  Value mask(Value answers);                                         // All ones or zero in each lane.
  Value gather(Value answers) { return gather_tops(top(answers)); }  // One bit for each lane.
  Value gather_tops(Value answers);                                  // Likewise, if there is no rubbish.
  Value tops() { return ops_.constant(tops_); }
  Value select(Value answers, Value yes, Value no);

 private:
  Value top(Value a) { return ops_.apply(Op::kAnd, a, tops_); }
  Value rest(Value a) { return ops_.apply(Op::kAnd, a, ~tops_); }
  Value limit(Value a);

  Steps& ops_;
  unsigned bits_;
  Word ones_;
  Word tops_;
};

}  // namespace ravel::isa::x86::sse
