// The table of library functions, and those that only end the program or do nothing that a thread can see.
#include "elf/library.hpp"

#include <absl/container/flat_hash_map.h>

#include "elf/layout.hpp"
#include "isa/common/ascii.hpp"

namespace ravel::elf {
namespace {

void do_nothing(Routine& r, const Process&) { r.leave(); }
void succeed(Routine& r, const Process&) { r.leave_with(0); }
void exit_with_status(Routine& r, const Process&) { exit_process(r, kArg0); }

// Compilers merge the calls of several assertions, so only the arguments say which one failed. The trace finds them
// in these stores.
void fail_assertion(Routine& r, const Process&) {
  r.store(own_area() + kAssertionWords, kArg0);
  r.store(own_area() + (kAssertionWords + 8), kArg1);
  r.store(own_area() + (kAssertionWords + 16), low_bytes(kArg2, 4));
  r.trap(Trap::Kind::kFailure, "an assertion fails");
}

void abort_program(Routine& r, const Process&) { r.trap(Trap::Kind::kFailure, "the program aborts"); }
void smash_stack(Routine& r, const Process&) { r.trap(Trap::Kind::kFailure, "the stack protector finds an overrun"); }

// Such a destructor runs before the thread is joined, so leaving it out would change what the program sees.
void destroy_thread_local(Routine& r, const Process&) {
  r.trap(Trap::Kind::kUnsupported, "a thread-local variable with a destructor is not supported; call it by hand");
}

void throw_exception(Routine& r, const Process&) {
  r.trap(Trap::Kind::kUnsupported, "the program throws an exception, which is not supported");
}

void locate_errno(Routine& r, const Process&) { r.leave_with(own_area() + kErrnoWord); }

void locate_thread_local(Routine& r, const Process& process) {
  const Word bias = r.abi().architecture == Architecture::kRiscV ? kRiscVModuleBias : 0;
  r.leave_with(kThread + load(kArg0 + 8) + (process.thread_local_offset + bias));
}

constexpr LibraryRow kProcessFunctions[] = {
    {"__assert_fail", fail_assertion},
    {"abort _ZSt9terminatev __cxa_pure_virtual _ZSt21__glibcxx_assert_failPKciS0_S0_", abort_program},
    {"__stack_chk_fail", smash_stack},
    {"exit _exit _Exit quick_exit", exit_with_status},
    {"__cxa_allocate_exception __cxa_throw", throw_exception},
    {"printf fprintf vprintf vfprintf __printf_chk __fprintf_chk puts fputs putchar putc fputc fwrite fflush perror "
     "setbuf setvbuf",
     succeed},
    {"sched_yield thrd_yield pthread_yield sleep usleep nanosleep thrd_sleep", succeed},
    {"__cxa_atexit", succeed},
    {"__cxa_thread_atexit", destroy_thread_local},
    {"_ZNSt8ios_base4InitC1Ev _ZNSt8ios_base4InitD1Ev", do_nothing},
    {"__errno_location", locate_errno},
    {"__tls_get_addr", locate_thread_local},
};

absl::flat_hash_map<std::string_view, const LibraryRow*> index_rows(
    std::initializer_list<std::span<const LibraryRow>> tables) {
  absl::flat_hash_map<std::string_view, const LibraryRow*> index;
  for (const auto rows : tables) {
    for (const LibraryRow& row : rows) {
      for (std::string_view rest = row.names; !rest.empty();) index.emplace(isa::take_until(rest, ' '), &row);
    }
  }
  return index;
}

}  // namespace

Model find_model(std::string_view name, const Process& process) {
  static const auto earlier = index_rows({first_release_functions()});
  if (process.is_first_release && earlier.contains(name)) return earlier.at(name)->write;
  static const auto index = index_rows({kProcessFunctions, thread_functions(), lock_functions(), sleep_functions(),
                                        heap_functions(), memory_functions()});
  const auto found = index.find(name);
  return found != index.end() ? found->second->write : find_atomic_model(name);
}

}  // namespace ravel::elf
