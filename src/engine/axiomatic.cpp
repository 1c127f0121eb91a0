#include "axiomatic.hpp"

#include <oneapi/tbb/task_arena.h>

#include "outcomes.hpp"
#include "task_pool.hpp"

namespace ravel {

Exploration explore_axiomatically(const Program& program, const ExploreOptions& options) {
  const CatModel& model = options.cat_model ? *options.cat_model : *bundled_cat_model(options.model);
  const int threads = tbb::this_task_arena::max_concurrency();
  const auto on_each_thread = [threads](const std::function<void()>& task) {
    search::TaskPool::run([&](search::TaskPool& pool) {
      for (int n = 0; n < threads; ++n) pool.spawn(task);
    });
  };
  return cat::find_outcomes(program, model, options, threads > 1 ? on_each_thread : cat::Workers());
}

}  // namespace ravel
