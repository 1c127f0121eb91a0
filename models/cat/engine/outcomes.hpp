// Every outcome that a cat model allows.
#pragma once

#include "models/cat/engine/loaded_model.hpp"
#include "ravel/workers.hpp"

namespace ravel::cat {

// Throws InputError for a program that no cat model can speak of.
void check_program(const Program& program);

// With no workers, stays on the calling thread. Throws InputError.
Exploration find_outcomes(const Program& program, const CatModel& model, const ExploreOptions& options,
                          const Workers& workers);

}  // namespace ravel::cat
