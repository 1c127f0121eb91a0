// An executable and its libraries: the only files of the host that a process can read.
//
// A file has one address, which its name decides. So what code and initial data an address holds is the same in every
// execution, whichever thread loads the file and when.
#pragma once

#include <map>
#include <mutex>

#include "elf/debug_info.hpp"
#include "src/core/process/system.hpp"

namespace ravel::elf {

struct Object {
  Object(std::string host_path, std::string_view file, const Image::Placer& place);

  std::span<const std::uint8_t> code_at(Address address) const;  // Up to the end of its segment.
  // Whether the code there is the C library's or its loader's.
  bool is_c_library(Address address) const { return is_shared_c_library || image->libc.contains({address, 1}); }

  std::string path;
  std::shared_ptr<const Image> image;
  DebugInfo debug;
  Footprint range;                   // Whole pages.
  std::vector<std::uint8_t> memory;  // From its start. The rest is zeros.
  bool is_shared_c_library = false;
  bool has_glibc = false;
  bool is_loader = false;
  bool is_systems = false;  // It is not the user's own.
};

struct HostFile {
  Word id = 0;  // Not 0.
  std::string path;
  std::string contents;
  bool is_elf = false;
};

// Safe to use concurrently.
class Objects {
 public:
  // An empty `sysroot` is the usual one. Throws InputError.
  Objects(const std::string& path, std::string_view file, std::string sysroot);

  const Object& executable() const { return *executable_; }
  const Object* at(Address address) const;
  const Object* find(const std::function<bool(const Object&)>& is_wanted) const;

  // Where the host might have the process's file of this name.
  std::vector<std::string> places_of(const std::string& name) const;
  // Null unless it is a shared library for this architecture, or the loader's cache.
  const HostFile* open(const std::string& name) const;
  const HostFile* file(Word id) const;
  const Object& load(const HostFile& file) const;  // Throws InputError.

  process::Place place_of(Address instruction, std::span<const process::Call> calls) const;
  const DebugInfo& debug_at(Address address) const;

 private:
  Address find_room(const std::string& path, Word size, Word alignment) const;
  bool has_users_line(Address address) const;

  const Object* executable_ = nullptr;
  std::string sysroot_;
  bool has_usual_root_ = false;

  mutable std::recursive_mutex mutex_;
  mutable std::map<Address, std::unique_ptr<Object>> objects_;
  mutable std::map<Word, HostFile> files_;
  mutable std::map<Word, const Object*> loaded_;
  mutable std::map<Address, bool> has_users_line_;
};

}  // namespace ravel::elf
