#include "models/cat/engine/loaded_model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "models/cat/engine/candidate.hpp"

namespace ravel {
namespace {

bool mentions(const cat::Source& source, std::initializer_list<std::string_view> names) {
  return std::ranges::any_of(names, [&](std::string_view name) { return source.symbols.contains(name); });
}

}  // namespace

CatModel::CatModel(std::string name, cat::Source source)
    : name_(std::move(name)),
      source_(std::move(source)),
      optional_events_{.registers = mentions(source_, {"Rreg", "Wreg", "DATA", "rf-reg", "iico_data", "iico_ctrl"}),
                       .branches = mentions(source_, {"B", "BCC", "BR", "PoD"}),
                       .fetches = mentions(source_, {"Instr"})} {
  try {
    try_out();
  } catch (const cat::ModelError& error) {
    throw CatError(source_.render(error));
  }
}

// Compiling finds the faults in all that it gets through. The rest is run on a write that is read back.
void CatModel::try_out() const {
  const cat::Plan plan = compile(source_, ~cat::PrimitiveSet(), source_.variants, cat::Purpose::kSearch);
  if (plan.is_whole) return;
  cat::Path path;
  for (const cat::Primitive direction : {cat::kWrites, cat::kReads}) {
    const auto number = static_cast<cat::ActionId>(path.actions.size());
    path.actions.push_back({cat::PrimitiveSet().set(direction), nullptr, number, number, {0, 1}, 0, {}, number});
  }
  cat::Candidate candidate;
  candidate.assemble(std::array<const cat::Path*, 1>{&path});
  candidate.locations[0].placed = 1;
  candidate.events[2].source = 1;
  cat::Circuit circuit = plan.circuit;
  cat::Evaluator evaluator;
  evaluator.start(circuit, candidate, candidate.events.size());
  judge(source_, plan, circuit, evaluator, /*is_thorough=*/true);
}

cat::Variants CatModel::variants(const Program& program) const {
  cat::Variants variants = source_.variants;
  if (program.decoder == nullptr) return variants;
  variants.insert({"ifetch", "self"});
  if (program.cache_type.idc || program.cache_type.dic) variants.insert("IDC");
  if (program.cache_type.dic) variants.insert("DIC");
  return variants;
}

const cat::Plan& CatModel::plan(const Program& program, const cat::PrimitiveSet& present) const {
  auto& plans = plans_[program.decoder == nullptr ? 0 : program.cache_type.dic ? 3 : program.cache_type.idc ? 2 : 1];
  {
    const std::shared_lock lock(mutex_);
    if (const auto found = plans.find(present); found != plans.end()) return found->second;
  }
  cat::Plan compiled = compile(source_, present, variants(program), cat::Purpose::kSearch);
  const std::scoped_lock lock(mutex_);
  return plans.try_emplace(present, std::move(compiled)).first->second;
}

InputError CatModel::error_for(const cat::ModelError& error) const {
  return {{}, fmt::format("the model fails on this test, at {}: {}", source_.position(error.place()), error.what())};
}

std::shared_ptr<const CatModel> load_cat_model(const std::string& name, const CatOptions& options) {
  return std::make_shared<CatModel>(name, cat::read_source(name, options, /*only_bundled=*/false));
}

const std::shared_ptr<const CatModel>& bundled_cat_model(std::string_view name) {
  static std::mutex mutex;
  static std::map<std::string, std::shared_ptr<const CatModel>, std::less<>> loaded;
  const std::scoped_lock lock(mutex);
  if (const auto found = loaded.find(name); found != loaded.end()) return found->second;
  const std::string key(name);
  auto model = std::make_shared<CatModel>(key, cat::read_source(key, {}, /*only_bundled=*/true));
  return loaded[key] = std::move(model);
}

std::string_view name_of(const CatModel& model) { return model.name(); }

std::uint64_t digest_of(const CatModel& model) { return model.source().digest; }

}  // namespace ravel
