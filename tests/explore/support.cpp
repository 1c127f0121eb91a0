#include "tests/explore/support.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>
#include <sstream>

namespace ravel::testing {

std::unique_ptr<const OpenedInput> open_file(const std::filesystem::path& path) {
  std::stringstream bytes;
  bytes << std::ifstream(path).rdbuf();
  return open_input(decode_input(bytes.str()), {path.filename()});
}

std::unique_ptr<const OpenedInput> open_example(std::string_view name) {
  return open_file(RAVEL_SOURCE_DIR "/examples/" + std::string(name) + ".litmus");
}

std::vector<std::filesystem::path> litmus_files(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.path().extension() == ".litmus") files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

std::vector<std::string_view> operational_models(const Program& program) {
  std::vector<std::string_view> names;
  for (const Model& model : models()) {
    if (model.build != nullptr && model.architectures.contains(program.architecture)) names.push_back(model.name);
  }
  return names;
}

bool satisfies(const OpenedInput& input, const Outcome& outcome) {
  return input.test.condition.holds(input.test.condition.proposition, outcome);
}

std::vector<std::string> listed(const Session& session) {
  std::vector<std::string> lines;
  for (const TransitionView& transition : session.view().transitions) {
    lines.push_back((transition.thread ? std::to_string(*transition.thread) : "s") + " " + transition.text);
  }
  return lines;
}

void take(Session& session, std::initializer_list<std::string_view> transitions) {
  for (const std::string_view wanted : transitions) {
    const std::vector<std::string> lines = listed(session);
    const auto found = std::ranges::find(lines, wanted);
    ASSERT_NE(found, lines.end()) << wanted << " is not in " << ::testing::PrintToString(lines);
    session.take(static_cast<std::size_t>(found - lines.begin()));
  }
}

}  // namespace ravel::testing
