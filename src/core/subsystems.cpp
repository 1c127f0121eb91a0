// What a subsystem that does not describe itself looks like.
#include "ravel/subsystems.hpp"

#include "ravel/views.hpp"

namespace ravel {

StorageView StorageSubsystem::describe(StateView /*state*/, const Names& /*names*/) const { return {}; }

ThreadView ThreadSubsystem::describe(StateView /*state*/) const { return {}; }

}  // namespace ravel
