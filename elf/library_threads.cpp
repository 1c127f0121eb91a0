// Starting, joining and ending threads.
//
// Every thread exists from the start, and waits for a function in its start word. To create one is to take the next
// number and release that word. Main ends last: it waits for the others, then dismisses those that were never started.
#include <fmt/core.h>

#include "elf/layout.hpp"
#include "elf/library.hpp"

namespace ravel::elf {
namespace {

// A thread's own code has its way out as its second step. It takes the result in kArg0 and the Ending in kArg1.
void end_thread(Routine& r, const Term& result, Ending ending) {
  r.set(kArg0, result);
  r.set(kArg1, Word{ending});
  r.jump(own_area() + (kOwnCode + kStepSize));
}

Label begin_own_code(Routine& r) {
  const Label start = r.label();
  const Label end = r.label();
  r.go_to(start);
  r.go_to(end);
  r.place(start);
  return end;
}

void check_exit_status(Routine& r, const Term& status, std::string cause) {
  r.trap_if(low_bytes(status, 1), Trap::Kind::kFailure, std::move(cause));
}

// Leaves the word's first value other than zero in `into`.
void await_word(Routine& r, Role into, const Term& address) {
  const Label again = r.here();
  r.set(into, load(address, 8, Order::kAcquire));
  r.go_to_if(equal(into, 0), again);
}

// The new thread's number is then kScratch + 1.
Term take_area(Routine& r, const Process& process) {
  r.modify(kScratch, kThreadCount, kScratch + 1, 8, Order::kRelaxed);
  const bool at_limit = process.threads >= kMaxThreads;
  r.trap_if(below(process.threads, kScratch + 2), at_limit ? Trap::Kind::kUnsupported : Trap::Kind::kOutOfThreads,
            fmt::format("the program has more than {} threads{}", process.threads, at_limit ? ", the limit" : ""));
  return (kScratch << kAreaBits) + area_of(1);
}

void create(Routine& r, const Process& process, const Term& function, const Term& argument) {
  const Term area = take_area(r, process);
  r.store(kArg0, area);
  r.store(area + kArgumentWord, argument);
  r.store(area + kStartWord, function, 8, Order::kRelease);
  r.leave_with(0);
}

void create_posix(Routine& r, const Process& process) { create(r, process, kArg2, kArg3); }
void create_c11(Routine& r, const Process& process) { create(r, process, kArg1, kArg2); }

// std::thread hands over an object in a unique_ptr. Its virtual functions are two destructors, then the body.
void create_cxx(Routine& r, const Process& process) {
  const Label creator = r.label();
  r.go_to(creator);
  const Address body = r.next_address();
  r.set(kSaved, kArg0);
  for (const Word entry : {16, 8}) {
    r.set(kArg0, kSaved);
    r.set(kTemp0, load(kSaved));
    r.set(kTemp0, load(kTemp0 + entry));
    r.call(kTemp0);
  }
  end_thread(r, 0, kReturned);

  r.place(creator);
  r.set(kTemp0, load(kArg1));
  r.store(kArg1, 0);
  create(r, process, body, kTemp0);
}

// A join never returns if the thread has called exit.
void await_thread(Routine& r, const Term& area) {
  const Label returned = r.label();
  await_word(r, kTemp0, area + kDoneWord);
  r.go_to_if(equal(kTemp0, Word{kReturned}), returned);
  end_thread(r, 0, kExited);
  r.place(returned);
}

template <unsigned result_size>
void join(Routine& r, const Process&) {
  const Label done = r.label();
  await_thread(r, kArg0);
  r.go_to_if(equal(kArg1, 0), done);
  r.set(kTemp0, load(kArg0 + kResultWord));
  r.store(kArg1, kTemp0, result_size);
  r.place(done);
  r.leave_with(0);
}

void detach_cxx(Routine& r, const Process&) {
  r.store(kArg0, 0);
  r.leave();
}

void join_cxx(Routine& r, const Process& process) {
  r.set(kTemp1, load(kArg0));
  r.trap_if(equal(kTemp1, 0), Trap::Kind::kFailure, "the program joins a thread that is not joinable");
  await_thread(r, kTemp1);
  detach_cxx(r, process);
}

void exit_thread(Routine& r, const Process&) { end_thread(r, kArg0, kReturned); }
void identify(Routine& r, const Process&) { r.leave_with(own_area()); }
void compare_threads(Routine& r, const Process&) { r.leave_with(equal(kArg0, kArg1)); }
void ignore_setting(Routine& r, const Process&) { r.leave_with(0); }

constexpr LibraryRow kThreadFunctions[] = {
    {"pthread_create", create_posix},
    {"thrd_create", create_c11},
    {"_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE", create_cxx},
    {"pthread_join", join<8>},
    {"thrd_join", join<4>},
    {"_ZNSt6thread4joinEv", join_cxx},
    {"_ZNSt6thread6detachEv", detach_cxx},
    {"pthread_exit thrd_exit", exit_thread},
    {"pthread_self thrd_current", identify},
    {"pthread_equal thrd_equal", compare_threads},
    {"pthread_detach thrd_detach pthread_attr_init pthread_attr_destroy pthread_attr_setdetachstate "
     "pthread_attr_setstacksize pthread_setname_np pthread_setaffinity_np sched_setaffinity _ZNSt6thread6_StateD2Ev",
     ignore_setting},
};

}  // namespace

std::span<const LibraryRow> thread_functions() { return kThreadFunctions; }

Term own_area() { return kThread - kThreadPointer; }

void exit_process(Routine& r, const Term& status) {
  check_exit_status(r, status, "the program exits with a status other than 0");
  end_thread(r, 0, kExited);
}

void start_bare_thread(Routine& r, const Process& process, Role function, Role result) {
  r.store(take_area(r, process) + kStartWord, function, 8, Order::kRelease);
  r.set(result, kScratch + 1);
}

void write_main_thread(Routine& r, const Process& process, std::span<const Address> constructors, Address main) {
  const Label end = begin_own_code(r);
  const auto pass_arguments = [&] {
    r.set(kArg0, 1);
    r.set(kArg1, kArguments);
    r.set(kArg2, kArguments + 8);
  };
  for (const Address constructor : constructors) {
    if (!process.is_first_release) pass_arguments();
    r.call(constructor);
  }
  pass_arguments();
  r.call(main);
  check_exit_status(r, kResult, "main returns a status other than 0");
  r.set(kArg1, Word{kExited});
  r.place(end);
  r.store(area_of(0) + kResultWord, kArg0);
  r.store(area_of(0) + kDoneWord, kArg1, 8, Order::kRelease);

  // Once every thread below some number is done, nothing else can create that one.
  std::vector<Label> dismissals;
  for (ThreadId thread = 1; thread < process.threads; ++thread) {
    r.set(kTemp0, load(kThreadCount));
    r.go_to_if(below(kTemp0, thread), dismissals.emplace_back(r.label()));
    await_word(r, kTemp0, area_of(thread) + kDoneWord);
  }
  const Label done = r.label();
  r.go_to(done);
  for (ThreadId thread = 1; thread < process.threads; ++thread) {
    r.place(dismissals[thread - 1]);
    r.store(area_of(thread) + kStartWord, kNeverStarted);
  }
  r.place(done);
}

void write_other_thread(Routine& r, ThreadId thread) {
  const Address area = area_of(thread);
  const Label end = begin_own_code(r);
  const Label done = r.label();
  await_word(r, kTemp0, area + kStartWord);
  r.go_to_if(equal(kTemp0, kNeverStarted), done);
  r.set(kArg0, load(area + kArgumentWord));
  r.call(kTemp0);
  r.set(kArg0, kResult);
  r.set(kArg1, Word{kReturned});
  r.place(end);
  r.store(area + kResultWord, kArg0);
  r.store(area + kDoneWord, kArg1, 8, Order::kRelease);
  r.place(done);
}

}  // namespace ravel::elf
