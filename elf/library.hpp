// Models of library functions, found by name. docs/elf.md lists them.
//
// A routine that waits does so in a loop that writes nothing, so that a search can see that the loop changes nothing.
#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "elf/image.hpp"
#include "elf/routine.hpp"

namespace ravel::elf {

// What routines need to know of the process.
struct Process {
  unsigned threads = 1;
  Word stack_size = 0;
  Word heap_size = 0;
  bool records_sizes = false;  // The first release does so only for realloc.
  Word thread_local_offset = 0;
  bool is_first_release = false;  // Its traces name steps by position, so they need its models as they were.
};

// Errors, as Linux numbers them.
constexpr Word kNotPermitted = 1;
constexpr Word kTryAgain = 11;
constexpr Word kBusy = 16;
constexpr Word kInvalid = 22;
constexpr Word kWouldDeadlock = 35;

using Model = std::function<void(Routine&, const Process&)>;

struct LibraryRow {
  std::string_view names;  // With a space between two.
  void (*write)(Routine&, const Process&);
};

std::span<const LibraryRow> thread_functions();
std::span<const LibraryRow> lock_functions();
std::span<const LibraryRow> memory_functions();
std::span<const LibraryRow> sleep_functions();
std::span<const LibraryRow> heap_functions();
std::span<const LibraryRow> first_release_functions();

// libgcc's outline atomics, and libatomic.
Model find_atomic_model(std::string_view name);

// Empty if ravel has no model of the function.
Model find_model(std::string_view name, const Process& process);

// rmem's instruction: starts the function in `function`, and sets `result` to the new thread's number.
void start_bare_thread(Routine& r, const Process& process, Role function, Role result);

// The own code of thread 0, and of any other.
void write_main_thread(Routine& r, const Process& process, std::span<const Address> constructors, Address main);
void write_other_thread(Routine& r, ThreadId thread);

// As exit() does.
void exit_process(Routine& r, const Term& status);

// The address of this thread's area.
Term own_area();

// Waits until a word is 0, and makes it `value`.
void acquire_word(Routine& r, const Term& address, const Term& value);
// Waits until a word differs from `old`.
void await_change(Routine& r, const Term& address, Role old);
// Adds `step` to the word at kArg0 and returns, unless it is `barred`. Then it waits, or else goes on.
void step_unless(Routine& r, Word barred, Word step, bool waits);
// What a mutex holds while this thread has it.
Term holder_name(const Routine& r);
// Copies kArg2 bytes from kArg1 to kTemp0.
void copy_upwards(Routine& r, Order order);
// Sets kArg2 bytes at kTemp0 to those of kTemp1.
void fill_upwards(Routine& r, Order order);

}  // namespace ravel::elf
