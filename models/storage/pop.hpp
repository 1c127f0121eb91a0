// POP (partial-order propagation): an event goes to each other thread separately, in any order.
#pragma once

#include "models/storage/propagating_storage.hpp"

namespace ravel {

class Pop final : public PropagatingStorage {
 public:
  Pop(const Program& program, bool is_lazy) : PropagatingStorage(program, is_lazy) {}

 private:
  std::size_t count_topologies() const override { return 1; }
  pop::ThreadSet enclose(Word /*topology*/, pop::ThreadSet threads) const override { return threads; }
  pop::ThreadSet advance(Word /*topology*/, pop::ThreadSet at, pop::ThreadSet target) const override {
    return at | target;
  }
};

}  // namespace ravel
