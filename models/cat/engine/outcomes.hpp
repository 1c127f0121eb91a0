// Every outcome that a cat model allows.
#pragma once

#include <functional>

#include "loaded_model.hpp"

namespace ravel::cat {

// Calls the task once on each thread that there is to spare, and waits for them all.
using Workers = std::function<void(const std::function<void()>& task)>;

// Throws InputError for a program that the model cannot speak of.
void check_program(const Program& program, const CatModel& model);

// With no workers, stays on the calling thread. Throws InputError.
Exploration find_outcomes(const Program& program, const CatModel& model, const ExploreOptions& options,
                          const Workers& workers);

}  // namespace ravel::cat
