#include "elf/process/objects.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <ranges>

#include "elf/convention.hpp"
#include "elf/elf.hpp"
#include "elf/layout.hpp"

namespace ravel::elf {
namespace {

namespace fs = std::filesystem;
using process::kPageSize;

constexpr Footprint kLibraries = {kImageEnd, process::kHandOvers.start - kImageEnd};
constexpr Word kLibraryAlignment = 2 << 20;  // Also the gap after one, which a loader may map for a moment.

Word hash_of(std::string_view text) {
  Word hash = 0xcbf29ce484222325;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return (hash ^ hash >> 29) | 1;
}

bool is_under_any(std::string_view name, std::initializer_list<std::string_view> folders) {
  return std::ranges::any_of(folders, [&](std::string_view folder) { return name.starts_with(folder); });
}

std::string read_start(const fs::path& path, std::size_t size) {
  std::string bytes(size, '\0');
  std::ifstream in(path, std::ios::binary);
  bytes.resize(static_cast<std::size_t>(in.read(bytes.data(), static_cast<std::streamsize>(size)).gcount()));
  return bytes;
}

// The class, the byte order and the machine must be the executable's.
bool is_library_for(std::string_view header, std::string_view executable) {
  constexpr char kShared = 3;
  return header.size() >= 20 && header.substr(0, 6) == executable.substr(0, 6) && header[16] == kShared &&
         header.substr(17, 3) == executable.substr(17, 3);
}

}  // namespace

// Linux maps whole pages of the file, but clears what follows a segment's data.
Object::Object(std::string host_path, std::string_view file, const Image::Placer& place)
    : path(std::move(host_path)), image(std::make_shared<const Image>(file, place)), debug(image) {
  Address first = ~Address{0};
  Address end = 0;
  Address filled = 0;
  for (const Segment& segment : image->segments) {
    first = std::min(first, process::page_of(segment.place.address));
    end = std::max(end, align_up(segment.place.end(), kPageSize));
    filled = std::max(filled, align_up(segment.place.address + segment.in_file.size, kPageSize));
  }
  if (filled - first > kMaxElfBytes)
    throw InputError({}, fmt::format("the code and data are too large; the limit is {} bytes", kMaxElfBytes));
  range = {first, end - first};
  memory.resize(filled - first);
  for (const Segment& segment : image->segments) {
    if (segment.in_file.size == 0) continue;
    std::ranges::copy(file.substr(segment.in_file.address, segment.in_file.size),
                      memory.begin() + std::ptrdiff_t(segment.place.address - first));
  }
  for (const std::string_view start : {"__asan_init", "__hwasan_init", "__msan_init", "__tsan_init"}) {
    if (image->find(start) != nullptr)
      throw InputError({}, "a sanitizer of addresses, memory or threads is not supported; build without -fsanitize");
  }
  const std::string& soname = image->soname;
  is_shared_c_library = soname == "libc.so" || soname.starts_with("libc.so.") || soname.starts_with("libc.musl");
  has_glibc = soname == "libc.so.6" || (image->libc.size != 0 && image->find("__libc_setup_tls") != nullptr);
}

std::span<const std::uint8_t> Object::code_at(Address address) const {
  for (const Segment& segment : image->segments) {
    const Footprint code = {segment.place.address, segment.in_file.size};
    if (segment.is_code && code.contains({address, 1}))
      return std::span(memory).subspan(address - range.address, code.end() - address);
  }
  return {};
}

Objects::Objects(const std::string& path, std::string_view file, std::string sysroot)
    : sysroot_(std::move(sysroot)), has_usual_root_(sysroot_.empty()) {
  std::error_code error;
  const fs::path whole = fs::canonical(path, error);
  auto object = std::make_unique<Object>(error ? "/a.out" : whole.native(), file, [](Word, Word) { return kPieBase; });
  executable_ = object.get();
  objects_[object->range.address] = std::move(object);
  if (!has_usual_root_ && !fs::is_directory(sysroot_, error))
    throw InputError({}, fmt::format("--sysroot '{}' is not a folder", printable(sysroot_)));
  const std::string& interpreter = executable_->image->interpreter;
  if (has_usual_root_ && !fs::exists(interpreter, error))
    sysroot_ = fmt::format("/usr/{}", convention_of(executable_->image->architecture).triple);
}

const Object* Objects::at(Address address) const {
  if (executable_->range.contains({address, 1})) return executable_;
  const std::scoped_lock lock(mutex_);
  const auto after = objects_.upper_bound(address);
  if (after == objects_.begin()) return nullptr;
  const Object& object = *std::prev(after)->second;
  return object.range.contains({address, 1}) ? &object : nullptr;
}

const Object* Objects::find(const std::function<bool(const Object&)>& is_wanted) const {
  const std::scoped_lock lock(mutex_);
  for (const auto& [address, object] : objects_) {
    if (is_wanted(*object)) return object.get();
  }
  return nullptr;
}

// The program's own libraries may be anywhere, but with --sysroot the system's are only there.
std::vector<std::string> Objects::places_of(const std::string& name) const {
  if (sysroot_.empty() || !name.starts_with('/')) return {name};
  if (!has_usual_root_ && is_under_any(name, {"/lib", "/usr/lib", "/etc/"})) return {sysroot_ + name};
  return {sysroot_ + name, name};
}

const HostFile* Objects::open(const std::string& name) const {
  for (const std::string& place : places_of(name)) {
    std::error_code error;
    const fs::path path = fs::canonical(place, error);
    const std::uintmax_t size = !error && fs::is_regular_file(path, error) ? fs::file_size(path, error) : 0;
    if (error || size == 0 || size > kMaxElfBytes) continue;
    const bool is_cache = name == "/etc/ld.so.cache";
    if (is_cache ? !sysroot_.empty() && place == name
                 : !is_library_for(read_start(path, 64), executable_->image->contents))
      continue;
    const Word id = hash_of(path.native());
    const std::scoped_lock lock(mutex_);
    if (!files_.contains(id)) files_[id] = {id, path, read_start(path, size), !is_cache};
    return &files_[id];
  }
  return nullptr;
}

const HostFile* Objects::file(Word id) const {
  const std::scoped_lock lock(mutex_);
  const auto found = files_.find(id);
  return found != files_.end() ? &found->second : nullptr;
}

Address Objects::find_room(const std::string& path, Word size, Word alignment) const {
  constexpr Word kPlaces = kLibraries.size / kLibraryAlignment;
  const Word first = hash_of(fs::path(path).filename().native()) >> 1;
  for (Word n = 0; n < kPlaces && alignment <= kLibraryAlignment; ++n) {
    const Footprint room = {kLibraries.address + (first + n) % kPlaces * kLibraryAlignment, size + 2 * alignment};
    const auto is_in_way = [&](const Object& other) {
      return room.overlaps({other.range.address, other.range.size + kLibraryAlignment});
    };
    if (kLibraries.contains(room) && find(is_in_way) == nullptr) return room.address;
  }
  throw InputError({}, "there is no room for it; all libraries must fit in 1 GiB, and be aligned to 2 MiB at most");
}

const Object& Objects::load(const HostFile& file) const {
  const std::scoped_lock lock(mutex_);
  const Object*& known = loaded_[file.id];
  if (known != nullptr) return *known;
  try {
    auto object = std::make_unique<Object>(
        file.path, file.contents, [&](Word size, Word alignment) { return find_room(file.path, size, alignment); });
    object->is_loader = &file == open(executable_->image->interpreter);
    object->is_shared_c_library |= object->is_loader;
    object->is_systems = object->is_shared_c_library || is_under_any(file.path, {"/lib", "/usr/"}) ||
                         (!sysroot_.empty() && file.path.starts_with(sysroot_));
    known = object.get();
    objects_[object->range.address] = std::move(object);
  } catch (const InputError& error) {
    throw InputError({}, fmt::format("in the library '{}': {}", printable(file.path), error.what()));
  }
  return *known;
}

const DebugInfo& Objects::debug_at(Address address) const {
  const Object* const object = at(address);
  return (object != nullptr ? object : executable_)->debug;
}

bool Objects::has_users_line(Address address) const {
  const std::scoped_lock lock(mutex_);
  const auto [known, is_new] = has_users_line_.try_emplace(address);
  if (const Object* const object = is_new ? at(address) : nullptr)
    known->second = !object->is_systems && !object->is_c_library(address) && object->debug.line_at(address).is_users();
  return known->second;
}

// Without lines, the user's code is whatever is in no library.
process::Place Objects::place_of(Address instruction, std::span<const process::Call> calls) const {
  const auto site = [&](std::size_t depth) { return depth == calls.size() ? instruction : calls[depth].site; };
  const auto is_in_library = [&](Address address) {
    const Object* const object = at(address);
    if (object == nullptr || object->is_systems || object->is_c_library(address)) return true;
    return std::ranges::any_of(object->image->symbols_at(address),
                               [](const Symbol& symbol) { return symbol.name.starts_with("__aarch64_"); });
  };
  const auto depths = std::views::iota(std::size_t{0}, calls.size() + 1) | std::views::reverse;
  auto own = std::ranges::find_if(depths, [&](std::size_t depth) { return has_users_line(site(depth)); });
  const bool has_line = own != depths.end();
  if (!has_line) own = std::ranges::find_if(depths, [&](std::size_t depth) { return !is_in_library(site(depth)); });
  const std::size_t depth = own != depths.end() ? *own : calls.size();
  process::Place place = {{static_cast<std::uint32_t>(site(depth)), own != depths.end() ? 1U : 0U}};

  // The user's code may have jumped to the library, in a tail call.
  std::vector<Address> callees;
  for (const process::Call& call : calls.subspan(depth)) callees.push_back(call.entry);
  callees.push_back(instruction);
  for (const Address callee : callees) {
    const Object* const object = at(callee);
    if (object == nullptr || (!is_in_library(callee) && (!has_line || object->debug.line_at(callee).line != 0)))
      continue;
    const Symbol* const function = object->image->symbol_around(callee, Symbol::Kind::kFunction);
    if (function == nullptr) continue;
    place.function = function->name;
    for (const Symbol& alias : object->image->symbols_at(function->place.address)) {
      const auto rank = [](const std::string& name) { return std::pair(name.starts_with('_'), name.size()); };
      if (rank(alias.name) < rank(place.function)) place.function = alias.name;
    }
    break;
  }
  return place;
}

}  // namespace ravel::elf
