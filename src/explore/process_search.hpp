// Every execution of an executable with its real libraries: alone on the fast path, and in graphs while it has threads.
#pragma once

#include "elf/process/executable.hpp"
#include "models/thread/policy.hpp"

namespace ravel {

// `question` has the architecture and the observables. Past `most_work` it stops, as at a bound on the length of a run.
// Throws InputError, whose span is an instruction's address.
Exploration explore_process(const elf::Executable& executable, Program question, const ThreadPolicy& policy,
                            const ExploreOptions& options, std::uint64_t most_work = ~std::uint64_t{0});

}  // namespace ravel
