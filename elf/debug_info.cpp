#include "elf/debug_info.hpp"

#include <absl/container/flat_hash_map.h>
#include <dwarf.h>
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <mutex>
#include <utility>

#include "elf/dwarf_types.hpp"
#include "elf/layout.hpp"
#include "isa/common/ascii.hpp"
#include "ravel/diagnostic.hpp"

namespace ravel::elf {
namespace {

constexpr int kMaxScopeDepth = 200;

std::string name_of_entry(Dwarf_Die entry) {
  const char* name = dwarf_diename(&entry);
  return name != nullptr ? name : "";
}

std::string relative_to_unit(const char* file, Dwarf_Die unit) {
  Dwarf_Attribute attribute;
  const char* folder = dwarf_formstring(dwarf_attr(&unit, DW_AT_comp_dir, &attribute));
  std::string_view path = file != nullptr ? file : "";
  if (folder != nullptr && path.starts_with(std::string(folder) + "/")) path.remove_prefix(std::strlen(folder) + 1);
  while (path.starts_with("./")) path.remove_prefix(2);
  return std::string(path);
}

// Adds the functions around `address` to `scopes`, outermost first.
bool find_scopes(Dwarf_Die parent, Address address, std::vector<Dwarf_Die>& scopes, int depth = 0) {
  if (depth > kMaxScopeDepth) return false;
  for (Dwarf_Die child : children_of(parent)) {
    const int tag = dwarf_tag(&child);
    const bool is_here =
        (tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine) && dwarf_haspc(&child, address) == 1;
    if (is_here) scopes.push_back(child);
    if (find_scopes(child, address, scopes, depth + 1) || is_here) return true;
  }
  return false;
}

// A thread-local variable's address is its offset.
std::optional<std::pair<bool, Address>> fixed_location(Dwarf_Die variable) {
  Dwarf_Attribute attribute;
  Dwarf_Op* ops = nullptr;
  std::size_t count = 0;
  if (dwarf_getlocation(dwarf_attr(&variable, DW_AT_location, &attribute), &ops, &count) != 0 || count == 0) return {};
  if (count == 2 && (ops[1].atom == DW_OP_form_tls_address || ops[1].atom == DW_OP_GNU_push_tls_address)) {
    return std::pair(true, ops[0].number);
  }
  // Clang gathers small variables into one, and adds an offset.
  if (count > 2 || (count == 2 && ops[1].atom != DW_OP_plus_uconst)) return {};
  const Word offset = count == 2 ? ops[1].number : 0;
  if (ops[0].atom == DW_OP_addr) return std::pair(false, ops[0].number + offset);
  Dwarf_Attribute indexed;
  Dwarf_Addr address = 0;
  if (ops[0].atom != DW_OP_addrx || dwarf_getlocation_attr(&attribute, ops, &indexed) != 0 ||
      dwarf_formaddr(&indexed, &address) != 0) {
    return {};
  }
  return std::pair(false, address + offset);
}

// gcc calls a function's static variable "count.0", and clang "f.count".
std::string source_name(const Symbol& symbol) {
  std::string name = demangle(symbol.name);
  const std::size_t dot = name.rfind('.');
  if (dot != std::string::npos && name.find_first_not_of("0123456789", dot + 1) == std::string::npos) name.resize(dot);
  return name;
}

std::string with_offset(const std::string& name, Word offset) {
  return offset == 0 ? name : fmt::format("{}+{}", name, offset);
}

}  // namespace

// libdw fills its caches without locks, so all use of it holds `mutex`.
class DebugInfo::Tables {
 public:
  explicit Tables(const Image& image) : image_(image), dwarf_(nullptr, dwarf_end) {}

  std::vector<SourceLine> lines_at(Address address) {
    open();
    address -= image_.bias;
    for (Dwarf_Die unit : units_) {
      if (dwarf_haspc(&unit, address) == 1) return lines_in(unit, address);
    }
    return {};
  }

  std::optional<Type> type_of_symbol(const Symbol& symbol) {
    open();
    if (!has_variables_) {
      for (const Dwarf_Die& unit : units_) gather_variables(entries_of(unit));
    }
    has_variables_ = true;
    const bool is_thread_local = symbol.kind == Symbol::Kind::kThreadLocal;
    const auto found = variables_.find({is_thread_local, symbol.place.address - (is_thread_local ? 0 : image_.bias)});
    return found == variables_.end() ? std::nullopt : type_of(found->second);
  }

  std::mutex mutex;

 private:
  void open() {
    if (std::exchange(is_open_, true)) return;
    dwarf_.reset(dwarf_begin_elf(image_.handle.get(), DWARF_C_READ, nullptr));
    Dwarf_Die unit;
    Dwarf_Die split;
    std::uint8_t type = 0;
    for (Dwarf_CU* at = nullptr;
         dwarf_ && dwarf_get_units(dwarf_.get(), at, &at, nullptr, &type, &unit, &split) == 0;) {
      if (unit.addr == nullptr) continue;
      units_.push_back(unit);
      if (type == DW_UT_skeleton && split.addr != nullptr) split_units_.emplace(unit.addr, split);
    }
  }

  // With -gsplit-dwarf, the file has a unit's lines and another file has its entries.
  Dwarf_Die entries_of(const Dwarf_Die& unit) const {
    const auto found = split_units_.find(unit.addr);
    return found != split_units_.end() ? found->second : unit;
  }

  void gather_variables(Dwarf_Die parent, int depth = 0) {
    if (depth > kMaxScopeDepth) return;
    for (Dwarf_Die child : children_of(parent)) {
      if (dwarf_tag(&child) != DW_TAG_variable) {
        gather_variables(child, depth + 1);
      } else if (const auto location = fixed_location(child)) {
        variables_.emplace(*location, child);
      }
    }
  }

  std::vector<SourceLine> lines_in(Dwarf_Die unit, Address address) const {
    std::vector<SourceLine> lines(1);
    if (Dwarf_Line* row = dwarf_getsrc_die(&unit, address)) {
      int line = 0;
      int column = 0;
      dwarf_lineno(row, &line);
      dwarf_linecol(row, &column);
      lines[0] = {relative_to_unit(dwarf_linesrc(row, nullptr, nullptr), unit), static_cast<unsigned>(line),
                  static_cast<unsigned>(column)};
    }
    std::vector<Dwarf_Die> scopes;
    find_scopes(entries_of(unit), address, scopes);
    Dwarf_Files* files = nullptr;
    dwarf_getsrcfiles(&unit, &files, nullptr);
    for (; !scopes.empty(); scopes.pop_back()) {
      Dwarf_Die& scope = scopes.back();
      lines.back().function = name_of_entry(scope);
      if (dwarf_tag(&scope) != DW_TAG_inlined_subroutine) break;
      const char* file = dwarf_filesrc(files, number_of(scope, DW_AT_call_file).value_or(0), nullptr, nullptr);
      lines.push_back({relative_to_unit(file, unit),
                       static_cast<unsigned>(number_of(scope, DW_AT_call_line).value_or(0)),
                       static_cast<unsigned>(number_of(scope, DW_AT_call_column).value_or(0))});
    }
    return lines;
  }

  const Image& image_;
  std::unique_ptr<Dwarf, int (*)(Dwarf*)> dwarf_;
  bool is_open_ = false;
  bool has_variables_ = false;
  std::vector<Dwarf_Die> units_;
  absl::flat_hash_map<const void*, Dwarf_Die> split_units_;
  absl::flat_hash_map<std::pair<bool, Address>, Dwarf_Die> variables_;
};

bool SourceLine::is_users() const {
  const bool is_header = file.starts_with("/usr/") && file.find("/include/") != std::string::npos;
  const bool is_rusts =
      file.starts_with("/rustc/") || file.starts_with("library/") || file.starts_with("/usr/src/rustc");
  const bool is_compilers = file.find("/libgcc/") != std::string::npos;
  return line != 0 && !is_compilers && !is_header && !is_rusts && !file.ends_with("ravel/verifier.h");
}

DebugInfo::DebugInfo(std::shared_ptr<const Image> image)
    : image_(std::move(image)), tables_(std::make_unique<Tables>(*image_)) {}

DebugInfo::~DebugInfo() = default;

std::vector<SourceLine> DebugInfo::lines_at(Address instruction) const {
  const std::lock_guard lock(tables_->mutex);
  std::vector<SourceLine> lines = tables_->lines_at(site_of(instruction));
  if (lines.empty()) lines.emplace_back();
  const Symbol* function = image_->symbol_around(site_of(instruction), Symbol::Kind::kFunction);
  if (lines.back().function.empty() && function != nullptr) lines.back().function = demangle(function->name);
  return lines;
}

SourceLine DebugInfo::line_at(Address instruction) const {
  const std::vector<SourceLine> lines = lines_at(instruction);
  const auto found = std::ranges::find_if(lines, &SourceLine::is_users);
  return found != lines.end() ? *found : lines[0];
}

std::string DebugInfo::position_of(Address instruction) const {
  const SourceLine line = line_at(instruction);
  if (line.line != 0 && line.column != 0) return fmt::format("{}:{}:{}", line.file, line.line, line.column);
  if (line.line != 0) return fmt::format("{}:{}", line.file, line.line);
  const Address site = site_of(instruction);
  const Symbol* function = image_->symbol_around(site, Symbol::Kind::kFunction);
  if (function == nullptr) return fmt::format("{:#x}", site);
  return fmt::format("{}+{:#x}", demangle(function->name), site - function->place.address);
}

std::string DebugInfo::name_of(Footprint bytes) const {
  const std::optional<ThreadId> thread = owner_of(bytes.address);
  const Footprint in_template{
      bytes.address - (area_of(thread.value_or(0)) + kThreadPointer + image_->thread_local_offset), bytes.size};
  const Footprint wanted = thread ? in_template : bytes;
  const Symbol* symbol =
      image_->symbol_around(wanted.address, thread ? Symbol::Kind::kThreadLocal : Symbol::Kind::kVariable);
  if (symbol == nullptr) return thread ? name_in_area(bytes, *thread) : "";

  const std::lock_guard lock(tables_->mutex);
  const Word offset = wanted.address - symbol->place.address;
  const std::optional<Type> type = tables_->type_of_symbol(*symbol);
  const std::string name =
      type ? source_name(*symbol) + part_name(*type, {offset, bytes.size}) : with_offset(source_name(*symbol), offset);
  return thread ? fmt::format("{}@{}", name, *thread) : name;
}

std::string DebugInfo::name_in_area(Footprint bytes, ThreadId thread) {
  const Word offset = bytes.address - area_of(thread);
  if (offset - kHeapStart < kMaxStackOrHeap) return fmt::format("heap{}+{}", thread, offset - kHeapStart);
  if (kStackEnd - offset <= kMaxStackOrHeap) return fmt::format("stack{}-{}", thread, kStackEnd - offset);
  return "";
}

const Symbol& DebugInfo::find_symbol(std::string_view name) const {
  // A static executable's C library has static variables of its own, but no DWARF.
  std::vector<const Symbol*> found;
  std::vector<const Symbol*> described;
  for (const Symbol& symbol : image_->symbols) {
    if (symbol.kind == Symbol::Kind::kFunction || symbol.is_imported || symbol.place.size == 0) continue;
    const std::string full = source_name(symbol);
    if (full != name && !full.ends_with(fmt::format("::{}", name)) && !full.ends_with(fmt::format(".{}", name)))
      continue;
    found.push_back(&symbol);
    if (tables_->type_of_symbol(symbol)) described.push_back(&symbol);
  }
  if (!described.empty()) found = described;
  if (found.size() > 1 && std::ranges::count(found, name, &Symbol::name) == 1) {
    found = {*std::ranges::find(found, name, &Symbol::name)};
  }
  const std::string quoted = fmt::format("'{}'", printable(name));
  if (found.empty()) {
    throw InputError({}, "the program has no global variable " + quoted + "; the compiler may drop a static one");
  }
  if (found.size() > 1) throw InputError({}, "the program has several variables called " + quoted + "; rename one");
  if (found[0]->kind == Symbol::Kind::kThreadLocal) {
    throw InputError({}, quoted + " is thread-local; copy it to a global variable");
  }
  return *found[0];
}

GlobalVariable DebugInfo::find_variable(std::string_view path) const {
  const std::lock_guard lock(tables_->mutex);
  auto next_name = [rest = path]() mutable { return isa::take_until(rest, '.'); };
  const Symbol& symbol = find_symbol(next_name());
  const std::string quoted = fmt::format("'{}'", printable(path));
  std::optional<Type> type = tables_->type_of_symbol(symbol);
  if (!type) {
    const Word size = symbol.place.size;
    if (next_name().empty() && size <= 8 && std::has_single_bit(size)) return {symbol.place.address, size};
    throw InputError({}, "the type of " + quoted + " is unknown; compile with -g");
  }
  Address address = symbol.place.address;
  for (std::string_view name = next_name(); !name.empty(); name = next_name()) {
    const std::optional<Member> member = find_member(*type, name);
    if (!member)
      throw InputError({},
                       fmt::format("in {}, there is no member '{}', or it is a bit-field", quoted, printable(name)));
    type = member->type;
    address += member->offset;
  }
  const std::optional<GlobalVariable> variable = as_variable(*type, address);
  if (!variable || !symbol.place.contains({address, variable->size * variable->length.value_or(1)})) {
    throw InputError({},
                     quoted + " is not an integer, a pointer or an array of those; name a member, as in 'lock.owner'");
  }
  return *variable;
}

}  // namespace ravel::elf
