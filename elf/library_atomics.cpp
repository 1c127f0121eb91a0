// The atomic operations that compilers leave to a library. Their names spell out the operation, size and ordering.
#include "elf/layout.hpp"
#include "elf/library.hpp"

namespace ravel::elf {
namespace {

bool take_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::optional<unsigned> take_size(std::string_view& text) {
  for (const unsigned size : {16, 8, 4, 2, 1}) {
    if (take_prefix(text, std::to_string(size))) return size;
  }
  return std::nullopt;
}

struct Operation {
  std::string_view outline_name;
  std::string_view libatomic_name;
  Term (*update)(const Term& old, const Term& operand);
};

constexpr Operation kOperations[] = {
    {"swp", "exchange", [](const Term&, const Term& operand) { return operand; }},
    {"ldadd", "fetch_add", [](const Term& old, const Term& operand) { return old + operand; }},
    {"ldset", "fetch_or", [](const Term& old, const Term& operand) { return old | operand; }},
    {"ldeor", "fetch_xor", [](const Term& old, const Term& operand) { return old ^ operand; }},
    {"ldclr", "", [](const Term& old, const Term& operand) { return old & (operand ^ ~Word{0}); }},
    {"", "fetch_sub", [](const Term& old, const Term& operand) { return old - operand; }},
    {"", "fetch_and", [](const Term& old, const Term& operand) { return old & operand; }},
    {"", "fetch_nand", [](const Term& old, const Term& operand) { return (old & operand) ^ ~Word{0}; }},
};

const Operation* take_operation(std::string_view& text, std::string_view Operation::*name) {
  for (const Operation& operation : kOperations) {
    if (!(operation.*name).empty() && take_prefix(text, operation.*name)) return &operation;
  }
  return nullptr;
}

std::optional<Order> outline_order(std::string_view suffix) {
  if (suffix == "_relax") return Order::kRelaxed;
  if (suffix == "_acq") return Order::kAcquire;
  if (suffix == "_rel" || suffix == "_sync") return Order::kRelease;
  return suffix == "_acq_rel" ? std::optional(Order::kAcquireRelease) : std::nullopt;
}

// The fence of the exclusive pairs orders later accesses as an acquire does, so both ways of libgcc's have these
// orders.
void sync_swap(Routine& r, bool is_unconditional, unsigned size) {
  if (is_unconditional) {
    r.modify(kResult, kArg1, kArg0, size, Order::kAcquire);
    return r.leave();
  }
  const Label failed = r.label();
  r.set(kWork0, low_bytes(kArg0, std::min(size, 8U)));
  r.set(kWork1, kArg1);
  size == 16 ? r.compare_and_swap_pair({kArg0, kArg1}, kArg4, {kArg2, kArg3}, Order::kAcquireRelease)
             : r.compare_and_swap(kResult, kArg2, kArg0, kArg1, size, Order::kAcquireRelease);
  r.go_to_if((kResult ^ kWork0) | (kArg1 ^ kWork1), failed);
  r.fence();
  r.place(failed);
  r.leave();
}

// As in __aarch64_ldadd4_acq. At run time libgcc chooses between an exclusive pair and an atomic instruction. The
// model has the pair's weaker ordering, without its retry loop.
Model outline_atomic(std::string_view name) {
  const Operation* operation = take_operation(name, &Operation::outline_name);
  if (operation == nullptr && !take_prefix(name, "cas")) return {};
  const std::optional<unsigned> size = take_size(name);
  const std::optional<Order> order = outline_order(name);
  if (!size || !order || (*size == 16 && operation != nullptr)) return {};
  return [=, is_fenced = name == "_sync"](Routine& r, const Process& process) {
    // The atomic instructions of __sync_* have no fence after them. A swap only acquires, as does a CAS that fails.
    if (is_fenced && !process.is_first_release && (operation == nullptr || operation->outline_name == "swp"))
      return sync_swap(r, operation != nullptr, *size);
    if (operation != nullptr) {
      r.modify(kResult, kArg1, operation->update(kResult, kArg0), *size, *order);
    } else if (*size == 16) {
      r.compare_and_swap_pair({kArg0, kArg1}, kArg4, {kArg2, kArg3}, *order);
    } else {
      r.compare_and_swap(kResult, kArg2, kArg0, kArg1, *size, *order);
    }
    if (is_fenced) r.fence();
    r.leave();
  };
}

// libatomic makes any ordering but the relaxed one a full fence on each side.
void fence_unless_relaxed(Routine& r, Role order) {
  const Label relaxed = r.label();
  r.go_to_if(equal(low_bytes(order, 2), 0), relaxed);
  r.fence();
  r.place(relaxed);
}

void fetch_and_update(Routine& r, const Operation& operation, unsigned size) {
  fence_unless_relaxed(r, kArg2);
  r.modify(kTemp0, kArg0, operation.update(kTemp0, kArg1), size, Order::kRelaxed);
  fence_unless_relaxed(r, kArg2);
  r.leave_with(size == 4 ? signed_bytes(kTemp0, 4) : Term(kTemp0));
}

void compare_exchange(Routine& r, unsigned size) {
  const Label failed = r.label();
  r.set(kTemp1, load(kArg1, size));
  fence_unless_relaxed(r, kArg3);
  r.compare_and_swap(kTemp0, kArg0, kTemp1, kArg2, size, Order::kRelaxed);
  r.go_to_if(kTemp0 ^ kTemp1, failed);
  fence_unless_relaxed(r, kArg3);
  r.leave_with(1);
  r.place(failed);
  fence_unless_relaxed(r, kArg4);
  r.store(kArg1, kTemp0, size);
  r.leave_with(0);
}

// On 16 bytes libatomic takes a lock or a locked instruction, whatever the ordering.

// These two leave what memory held at kArg0 in the temporaries.
void read_wide(Routine& r) {
  r.fence();
  r.load_pair({kTemp0, kTemp1}, kArg0);
  r.fence();
}

void swap_wide(Routine& r, std::array<Role, 2> desired) {
  read_wide(r);
  const Label again = r.here();
  r.set(kArg4, kTemp0);
  r.set(kScratch, kTemp1);
  r.compare_and_swap_pair({kTemp0, kTemp1}, kArg0, desired, Order::kRelaxed);
  r.go_to_if((kTemp0 ^ kArg4) | (kTemp1 ^ kScratch), again);
  r.fence();
}

void return_wide(Routine& r) {
  r.set(r.abi().architecture == Architecture::kX86 ? kArg2 : kArg1, kTemp1);
  r.leave_with(kTemp0);
}

void deliver_wide(Routine& r, Role pointer) {
  r.store(pointer, kTemp0);
  r.store(pointer + 8, kTemp1);
  r.leave_with(0);
}

void load_wide(Routine& r, const Process&) {
  read_wide(r);
  return_wide(r);
}

// On AArch64 a value of two registers starts at an even one.
void exchange_wide(Routine& r, const Process&) {
  swap_wide(r, r.abi().architecture == Architecture::kAArch64 ? std::array{kArg2, kArg3} : std::array{kArg1, kArg2});
  return_wide(r);
}

void compare_exchange_wide(Routine& r, const Process&) {
  const Label failed = r.label();
  r.set(kArg4, load(kArg1));
  r.set(kScratch, load(kArg1 + 8));
  r.set(kTemp0, kArg4);
  r.set(kTemp1, kScratch);
  r.fence();
  r.compare_and_swap_pair({kTemp0, kTemp1}, kArg0, {kArg2, kArg3}, Order::kRelaxed);
  r.fence();
  r.go_to_if((kTemp0 ^ kArg4) | (kTemp1 ^ kScratch), failed);
  r.leave_with(1);
  r.place(failed);
  deliver_wide(r, kArg1);
}

// The generic forms take a size first, and pointers to their values.

void take_generic_size(Routine& r) {
  r.trap_if(kArg0 ^ 16, Trap::Kind::kUnsupported, "atomic objects must be aligned, and have 1, 2, 4, 8 or 16 bytes");
  r.set(kArg0, kArg1);
}

void fetch_wide_operand(Routine& r, Role pointer) {
  r.set(kTemp0, load(pointer));
  r.set(kArg3, load(pointer + 8));
  r.set(kArg2, kTemp0);
}

void load_generic(Routine& r, const Process&) {
  take_generic_size(r);
  read_wide(r);
  deliver_wide(r, kArg2);
}

template <bool gives_old>
void exchange_generic(Routine& r, const Process&) {
  take_generic_size(r);
  r.set(kArg1, kArg3);
  fetch_wide_operand(r, kArg2);
  swap_wide(r, {kArg2, kArg3});
  gives_old ? deliver_wide(r, kArg1) : r.leave();
}

void compare_exchange_generic(Routine& r, const Process& process) {
  take_generic_size(r);
  r.set(kArg1, kArg2);
  fetch_wide_operand(r, kArg3);
  compare_exchange_wide(r, process);
}

// As in __atomic_fetch_add_2, which gcc calls on RISC-V.
Model libatomic(std::string_view name) {
  if (name == "load") return load_generic;
  if (name == "store") return exchange_generic<false>;
  if (name == "exchange") return exchange_generic<true>;
  if (name == "compare_exchange") return compare_exchange_generic;
  if (name == "load_16") return load_wide;
  if (name == "store_16" || name == "exchange_16") return exchange_wide;
  if (name == "compare_exchange_16") return compare_exchange_wide;
  const Operation* operation = take_operation(name, &Operation::libatomic_name);
  if (operation == nullptr && !take_prefix(name, "compare_exchange")) return {};
  const std::optional<unsigned> size = take_prefix(name, "_") ? take_size(name) : std::nullopt;
  if (!size || *size == 16 || !name.empty()) return {};
  if (operation == nullptr) return [=](Routine& r, const Process&) { compare_exchange(r, *size); };
  return [=](Routine& r, const Process&) { fetch_and_update(r, *operation, *size); };
}

// libstdc++ counts references with this where it does not trust the processor's atomics.
void exchange_and_add(Routine& r, const Process&) {
  r.modify(kTemp0, kArg0, kTemp0 + kArg1, 4, Order::kAcquireRelease);
  r.leave_with(signed_bytes(kTemp0, 4));
}

}  // namespace

Model find_atomic_model(std::string_view name) {
  if (name == "_ZN9__gnu_cxx12__atomic_addEPVii" || name == "_ZN9__gnu_cxx18__exchange_and_addEPVii")
    return exchange_and_add;
  if (take_prefix(name, "__aarch64_")) return outline_atomic(name);
  return take_prefix(name, "__atomic_") ? libatomic(name) : Model();
}

}  // namespace ravel::elf
