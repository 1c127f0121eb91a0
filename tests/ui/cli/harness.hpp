// Runs the real `ravel` program on files in a scratch folder.
#pragma once

#include <gmock/gmock.h>
#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace ravel::cli {

using Words = std::vector<std::string>;

struct Finished {
  int status = 0;  // As a shell gives it: 128 + N after signal N.
  std::string out;
  std::string err;
};

// Descriptors to give the program in place of an empty input and two files that capture its output.
struct Streams {
  int in = -1;
  int out = -1;
  int err = -1;
};

// A two-thread test with four final states.
std::string small_test(const std::string& name);

// A test whose search would take far longer than any of these tests waits.
std::string endless_test(const std::string& name);

// The names in a log, in order.
Words test_names(const std::string& log);

// Polls `condition`, and gives up after a generous time.
bool eventually(const std::function<bool()>& condition);

class CliTest : public ::testing::Test {
 protected:
  // The scratch folder is the working directory for the length of the test.
  void SetUp() override;
  void TearDown() override;

  static void write(const std::filesystem::path& path, const std::string& contents);
  static std::string read(const std::filesystem::path& path);

  // One program runs at a time.
  void start(const Words& arguments, Streams streams = {});
  Finished finish();
  Finished ravel(const Words& arguments, Streams streams = {});

  // Of the running program.
  void send(int signal) const;
  int thread_count() const;
  double cpu_seconds() const;
  bool catches(int signal) const;

 private:
  std::string status_field(const std::string& name) const;

  std::filesystem::path home_;
  std::filesystem::path scratch_;
  pid_t child_ = 0;
};

}  // namespace ravel::cli
