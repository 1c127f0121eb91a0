#include "elf/process/summaries.hpp"

#include <algorithm>

#include "elf/convention.hpp"
#include "elf/library.hpp"
#include "elf/process/service.hpp"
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

constexpr Word kKindBits = 127;  // The others are about sharing and elision.

Label unless_normal(Routine& r) {
  constexpr Word kKindOffset = 16;
  const Label real = r.label();
  r.set(kTemp0, load(kArg0 + kKindOffset, 4));
  r.go_to_if(kTemp0 & kKindBits, real);
  return real;
}

// A recursive, error-checking or adaptive mutex is taken as glibc takes it, and the real functions do all else.
void lock_any(Routine& r, const Object&) {
  constexpr Word kCountOffset = 4;
  constexpr Word kOwnerOffset = 8;
  constexpr Word kUsersOffset = 12;
  constexpr Word kAdaptive = 3;
  const Label unusual = unless_normal(r);
  acquire_word(r, kArg0, 1);
  r.leave_with(0);
  r.place(unusual);
  const Label real = r.label();
  const Label taken = r.label();
  r.set(kTemp1, kTemp0 & kKindBits);
  r.go_to_if(below(kAdaptive, kTemp1), real);
  const Label again = r.here();
  r.compare_and_swap(kTemp0, kArg0, 0, 1, 4, Order::kAcquire);
  r.go_to_if(equal(kTemp0, 0), taken);
  r.set(kTemp0, load(kArg0 + kOwnerOffset, 4));
  r.go_to_if(kTemp0 ^ kThreadId, again);
  r.go_to(real);
  r.place(taken);
  r.store(kArg0 + kCountOffset, equal(kTemp1, 1), 4);
  r.store(kArg0 + kOwnerOffset, kThreadId, 4);
  r.set(kTemp0, load(kArg0 + kUsersOffset, 4));
  r.store(kArg0 + kUsersOffset, kTemp0 + 1, 4);
  r.leave_with(0);
  r.place(real);
}

// The slow path of the library's internal locks, such as a stream's.
void await_internal_lock(Routine& r, const Object&) {
  acquire_word(r, kArg0, 1);
  r.leave();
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

// A frame that keeps one word, for a summary that calls other functions.
void with_frame(Routine& r, const Term& kept, const auto& write_body) {
  const Word size = r.abi().architecture == Architecture::kX86 ? 24 : 16;
  r.set(kStack, kStack - size);
  r.store(kStack, kept);
  if (r.abi().architecture != Architecture::kX86) r.store(kStack + 8, kLink);
  write_body();
  if (r.abi().architecture != Architecture::kX86) r.set(kLink, load(kStack + 8));
  r.set(kStack, kStack + size);
}

void call_by_name(Routine& r, const Object& library, std::string_view name) {
  if (const Symbol* const function = library.image->find(name)) return r.call(function->place.address);
  r.trap(Trap::Kind::kUnsupported, std::string(name) + " is not linked in; use --library real");
}

// A condition variable's first word is its queue of sleepers, like a futex's. The mutex may be of any kind.
template <unsigned deadline_argument>
void wait_on_condition(Routine& r, const Object& library) {
  const auto call_on_mutex = [&](std::string_view name) {
    r.set(kArg0, load(kStack));
    call_by_name(r, library, name);
    r.trap_if(low_bytes(kResult, 4), Trap::Kind::kFailure, "the program waits with a mutex that it does not hold");
  };
  const Label invalid = r.label();
  const Label awake = r.label();
  r.set(kWork0, deadline_argument != 0 ? Term(Role{deadline_argument}) : Term(0));
  ask(r, Service::kJoinSleepers);
  r.go_to_if(equal(kWork2, kInvalid), invalid);
  with_frame(r, kArg1, [&] {
    call_on_mutex("pthread_mutex_unlock");
    r.go_to_if(equal(kWork1, 0), awake);
    ask(r, Service::kSleep);
    r.place(awake);
    call_on_mutex("pthread_mutex_lock");
  });
  r.place(invalid);
  r.leave_with(kWork2);
}

// The wait for the lock is left out, so one that holds readers back is refused.
template <bool writes, unsigned deadline_argument>
void try_rwlock_until(Routine& r, const Object&) {
  constexpr Word kPreferenceOffset = 48;
  constexpr Word kWritersFirst = 2;
  const Label busy = r.label();
  const Label another = r.label();
  r.set(kTemp0, load(kArg0 + kPreferenceOffset, 4));
  r.trap_if(equal(kTemp0, kWritersFirst), Trap::Kind::kUnsupported,
            "a timed wait for a lock that prefers writers has no summary; use --library real");
  const Label again = r.here();
  r.set(kTemp1, load(kArg0, 4));
  r.go_to_if(writes ? Term(kTemp1) : kTemp1 >> 31, busy);
  r.compare_and_swap(kTemp0, kArg0, kTemp1, writes ? holder_name(r) : kTemp1 + 1, 4, Order::kAcquire);
  r.go_to_if(kTemp0 ^ kTemp1, again);
  r.leave_with(0);
  r.place(busy);
  r.go_to_if(kTemp1 ^ holder_name(r), another);
  r.leave_with(kWouldDeadlock);
  r.place(another);
  r.set(kWork0, Role{deadline_argument});
  ask(r, Service::kExpire);
  r.leave_with(kWork2);
}

// musl's, which spins a hundred times and then sleeps.
void await_other_value(Routine& r, const Object&) {
  const Label again = r.here();
  r.set(kTemp0, load(kArg0, 4));
  r.go_to_if(equal(kTemp0, low_bytes(kArg2, 4)), again);
  r.leave();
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

enum class Home : std::uint8_t { kAnywhere, kCLibrary, kGlibc, kMusl };

struct SummaryRow {
  std::string_view names;
  Home home;
  std::string_view family;
  void (*write)(Routine&, const Object&);  // Null if it is the imitated library's model.
};

constexpr std::string_view kAllocator = "the allocator";
constexpr std::string_view kRwlocks = "reader-writer locks";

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

    {"pthread_mutex_lock", Home::kGlibc, "mutexes", lock_any},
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
    {"__lll_lock_wait_private", Home::kGlibc, "mutexes", await_internal_lock},
    {"pthread_rwlock_rdlock pthread_rwlock_tryrdlock pthread_rwlock_wrlock pthread_rwlock_trywrlock "
     "pthread_rwlock_unlock",
     Home::kGlibc, kRwlocks},
    {"memcpy memmove memset", Home::kGlibc, "memcpy and memset"},
    {"pthread_rwlock_timedrdlock", Home::kGlibc, kRwlocks, try_rwlock_until<false, 1>},
    {"pthread_rwlock_clockrdlock", Home::kGlibc, kRwlocks, try_rwlock_until<false, 2>},
    {"pthread_rwlock_timedwrlock", Home::kGlibc, kRwlocks, try_rwlock_until<true, 1>},
    {"pthread_rwlock_clockwrlock", Home::kGlibc, kRwlocks, try_rwlock_until<true, 2>},
    {"pthread_barrier_wait", Home::kGlibc, "pthread_barrier_wait", served<Service::kPassBarrier>},
    {"sem_wait", Home::kGlibc, "sem_wait", wait_on_semaphore},
    {"pthread_join thrd_join", Home::kGlibc, "pthread_join", await_then_join},
    {"pthread_cancel", Home::kGlibc, "", refuse_to_cancel},
    {"__wait", Home::kMusl, "musl's internal waits", await_other_value},

    {"reach_error __VERIFIER_error", Home::kAnywhere, "", reach_error},
    {"__VERIFIER_assume assume_abort_if_not", Home::kAnywhere, "", served<Service::kAssume>},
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

// glibc's memcpy is its memmove.
std::optional<Summary> from_model(std::string_view family, std::string_view name) {
  Model model = find_model(name == "memcpy" ? "memmove" : name, {});
  if (!model) return std::nullopt;
  return Summary{family, [model = std::move(model)](Routine& r, const Object&) { model(r, {}); }};
}

}  // namespace

std::optional<Summary> find_summary(const Object& object, const Symbol& function, bool are_wanted) {
  // A static C library keeps the functions that never return apart from its others.
  const bool is_librarys = object.is_c_library(function.place.address) || function.name == "__assert_fail";
  for (const SummaryRow& row : kSummaries) {
    if (row.home != Home::kAnywhere && !is_librarys) continue;
    if (row.home == Home::kGlibc && !(are_wanted && object.has_glibc)) continue;
    if (row.home == Home::kMusl &&
        (!are_wanted || function.name != row.names || object.image->find("__tl_lock") == nullptr))
      continue;
    for (std::string_view names = row.names; !names.empty();) {
      if (isa::take_until(names, ' ') != function.name) continue;
      return row.write != nullptr ? Summary{row.family, row.write} : from_model(row.family, function.name);
    }
  }
  // libgcc picks their code by the processor, and the model allows what either way does.
  return are_wanted && function.name.starts_with("__aarch64_") ? from_model("outline atomics", function.name)
                                                               : std::nullopt;
}

}  // namespace ravel::elf
