// Files whose every failure is reported. All of this throws std::system_error, whose message names the file.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace ravel::suite {

class File {
 public:
  // `flags` are those of open(2).
  File(std::string path, int flags);
  // Takes over a descriptor. If it is -1, errno says why.
  static File adopt(int descriptor, std::string name);

  File(File&& other) noexcept;
  File& operator=(File&&) = delete;
  ~File();

  int descriptor() const { return descriptor_; }
  std::uint64_t size() const;

  // Shorter if the file ends first.
  std::string read(std::uint64_t offset, std::size_t length) const;
  void write(std::string_view bytes) const;
  void sync() const;

 private:
  File() = default;
  [[noreturn]] void fail(std::string_view action) const;

  std::string path_;
  int descriptor_ = -1;
};

void write_file(const std::string& path, std::string_view bytes);
void make_folder(const std::string& path);

}  // namespace ravel::suite
