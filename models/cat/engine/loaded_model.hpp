// A loaded model, and its plans.
#pragma once

#include <absl/container/node_hash_map.h>

#include <mutex>
#include <shared_mutex>

#include "models/cat/engine/path_builder.hpp"
#include "models/cat/language/plan.hpp"

namespace ravel {

class CatModel {
 public:
  // Throws CatError.
  CatModel(std::string name, cat::Source source);

  std::string_view name() const { return name_; }
  const cat::Source& source() const { return source_; }
  cat::OptionalEvents optional_events() const { return optional_events_; }

  // Compiled when first asked for. Safe to call concurrently. Throws cat::ModelError.
  const cat::Plan& plan(const Program& program, const cat::PrimitiveSet& present) const;
  cat::Variants variants(const Program& program) const;

  // For a fault that only shows with some program.
  InputError error_for(const cat::ModelError& error) const;

 private:
  void try_out() const;

  static constexpr std::size_t kFetchSettings = 4;  // No fetch, then neither IDC nor DIC, IDC, and both.

  std::string name_;
  cat::Source source_;
  cat::OptionalEvents optional_events_;
  mutable std::shared_mutex mutex_;
  mutable std::array<absl::node_hash_map<cat::PrimitiveSet, cat::Plan, std::hash<cat::PrimitiveSet>>, kFetchSettings>
      plans_;
};

}  // namespace ravel
