#include "elf/process/summaries.hpp"

#include <algorithm>

#include "elf/convention.hpp"
#include "elf/library.hpp"
#include "elf/process/request.hpp"
#include "isa/common/ascii.hpp"

namespace ravel::elf {
namespace {

void ask(Routine& r, Service service) { r.ask(static_cast<Word>(service)); }

// The kernel sets kScratch if the real function has to answer.
template <Service service>
void served(Routine& r, const Object&) {
  const Label real = r.label();
  ask(r, service);
  r.go_to_if(kScratch, real);
  r.leave();
  r.place(real);
}

// Mutexes. Only the lock word of a normal one is kept up: it is 0 or 1, as no thread ever sleeps on it.

Label unless_normal(Routine& r) {
  constexpr Word kKindOffset = 16;
  constexpr Word kKindBits = 127;  // The others are about sharing and elision.
  const Label real = r.label();
  r.set(kTemp0, load(kArg0 + kKindOffset, 4));
  r.go_to_if(kTemp0 & kKindBits, real);
  return real;
}

void lock_normal(Routine& r, const Object&) {
  const Label real = unless_normal(r);
  acquire_word(r, kArg0, 1);
  r.leave_with(0);
  r.place(real);
}

void unlock_normal(Routine& r, const Object&) {
  const Label real = unless_normal(r);
  r.store(kArg0, 0, 4, Order::kRelease);
  r.leave_with(0);
  r.place(real);
}

// A timed lock that gets the mutex later might as well have come later.
template <unsigned deadline_argument>
void try_normal(Routine& r, const Object&) {
  const Label real = unless_normal(r);
  const Label held = r.label();
  r.compare_and_swap(kTemp0, kArg0, 0, 1, 4, Order::kAcquire);
  r.go_to_if(kTemp0, held);
  r.leave_with(0);
  r.place(held);
  if (deadline_argument != 0) {
    r.set(kWork0, Role{deadline_argument});
    ask(r, Service::kExpire);
  }
  r.leave_with(deadline_argument != 0 ? Term(kWork2) : Term(kBusy));
  r.place(real);
}

void destroy_normal(Routine& r, const Object&) {
  const Label real = unless_normal(r);
  r.set(kTemp0, load(kArg0, 4));
  r.go_to_if(equal(kTemp0, 0), real);
  r.leave_with(kBusy);
  r.place(real);
}

// A condition variable's first word is its queue of sleepers, like a futex's. The mutex may be of any kind.
template <unsigned deadline_argument>
void wait_on_condition(Routine& r, const Object& library) {
  const Word frame = r.abi().architecture == Architecture::kX86 ? 24 : 16;
  const auto call_on_mutex = [&](std::string_view name) {
    const Symbol* const function = library.image->find(name);
    r.set(kArg0, load(kStack));
    r.call(function != nullptr ? function->place.address : 0);
    r.trap_if(low_bytes(kResult, 4), Trap::Kind::kFailure, "the program waits with a mutex that it does not hold");
  };
  const Label invalid = r.label();
  const Label awake = r.label();
  r.set(kWork0, deadline_argument != 0 ? Term(Role{deadline_argument}) : Term(0));
  ask(r, Service::kJoinSleepers);
  r.go_to_if(equal(kWork2, kInvalid), invalid);
  r.set(kStack, kStack - frame);
  r.store(kStack, kArg1);
  if (r.abi().architecture != Architecture::kX86) r.store(kStack + 8, kLink);
  call_on_mutex("pthread_mutex_unlock");
  r.go_to_if(equal(kWork1, 0), awake);
  ask(r, Service::kSleep);
  r.place(awake);
  call_on_mutex("pthread_mutex_lock");
  if (r.abi().architecture != Architecture::kX86) r.set(kLink, load(kStack + 8));
  r.set(kStack, kStack + frame);
  r.place(invalid);
  r.leave_with(kWork2);
}

// It never sleeps, so the real sem_post has nobody to wake.
void wait_on_semaphore(Routine& r, const Object&) {
  const Label again = r.here();
  r.set(kTemp1, load(kArg0));
  r.go_to_if(equal(low_bytes(kTemp1, 4), 0), again);
  r.compare_and_swap(kTemp0, kArg0, kTemp1, kTemp1 - 1, 8, Order::kAcquire);
  r.go_to_if(kTemp0 ^ kTemp1, again);
  r.leave_with(0);
}

// The real function then finds the thread gone. Clearing dead registers lets more executions end alike.
void await_then_join(Routine& r, const Object&) {
  const InstructionSet& isa = instruction_set_of(r.abi().architecture);
  MicroOpBuilder ops;
  for (const Register name : registers_named(isa, convention_of(isa.architecture()).scratch))
    ops.write_register(name, ops.constant(0));
  for (const Role own : {kScratch, kWork0, kWork1, kWork2}) ops.write_register(r.abi()[own], ops.constant(0));
  r.add(ops.finish());
  ask(r, Service::kAwaitExit);
}

void refuse_to_cancel(Routine& r, const Object&) {
  r.trap(Trap::Kind::kUnsupported, "pthread_cancel is not supported; tell the thread to stop through a variable");
}

// Harnesses.

void reach_error(Routine& r, const Object&) { r.trap(Trap::Kind::kFailure, "the program reaches an error"); }

template <Word bits, bool is_signed>
void choose_value(Routine& r, const Object& object) {
  r.set(kArg0, bits);
  r.set(kArg1, Word{is_signed});
  served<Service::kChooseValue>(r, object);
}

enum class Home : std::uint8_t { kAnywhere, kCLibrary, kGlibc };

struct SummaryRow {
  std::string_view names;
  Home home;
  std::string_view family;
  void (*write)(Routine&, const Object&);
};

constexpr std::string_view kAllocator = "the allocator";

constexpr SummaryRow kSummaries[] = {
    {"malloc", Home::kCLibrary, kAllocator, served<Service::kMalloc>},
    {"calloc", Home::kCLibrary, kAllocator, served<Service::kCalloc>},
    {"realloc", Home::kCLibrary, kAllocator, served<Service::kRealloc>},
    {"memalign aligned_alloc", Home::kCLibrary, kAllocator, served<Service::kMemalign>},
    {"posix_memalign", Home::kCLibrary, kAllocator, served<Service::kPosixMemalign>},
    {"valloc", Home::kCLibrary, kAllocator, served<Service::kValloc>},
    {"free", Home::kCLibrary, kAllocator, served<Service::kFree>},
    {"malloc_usable_size", Home::kCLibrary, kAllocator, served<Service::kUsableSize>},
    {"__assert_fail", Home::kCLibrary, "", served<Service::kFailAssertion>},

    {"pthread_mutex_lock", Home::kGlibc, "mutexes", lock_normal},
    {"pthread_mutex_unlock", Home::kGlibc, "mutexes", unlock_normal},
    {"pthread_mutex_trylock", Home::kGlibc, "mutexes", try_normal<0>},
    {"pthread_mutex_timedlock", Home::kGlibc, "mutexes", try_normal<1>},
    {"pthread_mutex_clocklock", Home::kGlibc, "mutexes", try_normal<2>},
    {"pthread_mutex_destroy", Home::kGlibc, "mutexes", destroy_normal},
    {"pthread_cond_wait", Home::kGlibc, "condition variables", wait_on_condition<0>},
    {"pthread_cond_timedwait", Home::kGlibc, "condition variables", wait_on_condition<2>},
    {"pthread_cond_clockwait", Home::kGlibc, "condition variables", wait_on_condition<3>},
    {"pthread_cond_signal", Home::kGlibc, "condition variables", served<Service::kSignal>},
    {"pthread_cond_broadcast", Home::kGlibc, "condition variables", served<Service::kBroadcast>},
    {"sem_wait", Home::kGlibc, "sem_wait", wait_on_semaphore},
    {"pthread_join thrd_join", Home::kGlibc, "pthread_join", await_then_join},
    {"pthread_cancel", Home::kGlibc, "", refuse_to_cancel},

    {"reach_error __VERIFIER_error", Home::kAnywhere, "", reach_error},
    {"__VERIFIER_assume", Home::kAnywhere, "", served<Service::kAssume>},
    {"__VERIFIER_nondet_bool __VERIFIER_nondet__Bool", Home::kAnywhere, "", choose_value<1, false>},
    {"__VERIFIER_nondet_uchar", Home::kAnywhere, "", choose_value<8, false>},
    {"__VERIFIER_nondet_short", Home::kAnywhere, "", choose_value<16, true>},
    {"__VERIFIER_nondet_ushort", Home::kAnywhere, "", choose_value<16, false>},
    {"__VERIFIER_nondet_int", Home::kAnywhere, "", choose_value<32, true>},
    {"__VERIFIER_nondet_uint __VERIFIER_nondet_unsigned", Home::kAnywhere, "", choose_value<32, false>},
    {"__VERIFIER_nondet_long __VERIFIER_nondet_longlong", Home::kAnywhere, "", choose_value<64, true>},
    {"__VERIFIER_nondet_ulong __VERIFIER_nondet_ulonglong __VERIFIER_nondet_size_t", Home::kAnywhere, "",
     choose_value<64, false>},
};

// These pick their code, or their order, by the processor. The imitated library's models allow all of those.
std::optional<Summary> summary_from_model(const Object& object, const Symbol& function) {
  const std::string& name = function.name;
  const bool copies = name == "memcpy" || name == "memmove" || name == "memset";
  if (copies ? !object.is_c_library(function.place.address) : !name.starts_with("__aarch64_")) return std::nullopt;
  Model model = find_model(copies && name == "memcpy" ? "memmove" : name, {});
  if (!model) return std::nullopt;
  return Summary{copies ? "memcpy and memset" : "outline atomics",
                 [model = std::move(model)](Routine& r, const Object&) { model(r, {}); }};
}

}  // namespace

std::optional<Summary> find_summary(const Object& object, const Symbol& function, bool are_wanted) {
  // A static C library keeps the functions that never return apart from its others.
  const bool is_librarys = object.is_c_library(function.place.address) || function.name == "__assert_fail";
  for (const SummaryRow& row : kSummaries) {
    if (row.home != Home::kAnywhere && !is_librarys) continue;
    if (row.home == Home::kGlibc && !(are_wanted && object.has_glibc)) continue;
    for (std::string_view names = row.names; !names.empty();) {
      if (isa::take_until(names, ' ') == function.name) return Summary{row.family, row.write};
    }
  }
  return are_wanted ? summary_from_model(object, function) : std::nullopt;
}

}  // namespace ravel::elf
