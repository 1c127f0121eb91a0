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
  bool records_sizes = false;  // Of allocated blocks, which only realloc needs.
  Word thread_local_offset = 0;
};

using Model = std::function<void(Routine&, const Process&)>;

struct LibraryRow {
  std::string_view names;  // With a space between two.
  void (*write)(Routine&, const Process&);
};

std::span<const LibraryRow> thread_functions();
std::span<const LibraryRow> lock_functions();
std::span<const LibraryRow> memory_functions();

// libgcc's outline atomics, and libatomic.
Model find_atomic_model(std::string_view name);

// Empty if ravel has no model of the function.
Model find_model(std::string_view name);

// rmem's instruction: starts the function in `function`, and sets `result` to the new thread's number.
void start_bare_thread(Routine& r, const Process& process, Role function, Role result);

// The own code of thread 0, and of any other.
void write_main_thread(Routine& r, const Process& process, std::span<const Address> constructors, Address main);
void write_other_thread(Routine& r, ThreadId thread);

// As exit() does.
void exit_process(Routine& r, const Term& status);

// The address of this thread's area.
Term own_area();

}  // namespace ravel::elf
