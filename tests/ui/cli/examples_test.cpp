// Every example gets the verdicts that its folder's verdicts.tsv gives.
#include <iterator>
#include <regex>
#include <set>
#include <sstream>

#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using std::filesystem::directory_iterator;
using std::filesystem::path;
using testing::HasSubstr;

struct Row {
  std::string file, model, verdict, reason;  // Options may follow the model's name.
};

std::istream& operator>>(std::istream& table, Row& row) {
  for (std::string* field : {&row.file, &row.model, &row.verdict}) std::getline(table, *field, '\t');
  return std::getline(table, row.reason);
}

std::set<std::string> litmus_files(const path& folder) {
  std::set<std::string> names;
  for (const auto& entry : directory_iterator(folder)) {
    const path suffix = entry.path().extension();
    if (suffix == ".litmus" || suffix == ".wsl") names.insert(entry.path().filename());
  }
  return names;
}

std::set<std::string> folder_names() {
  std::set<std::string> names;
  for (const auto& entry : directory_iterator(RAVEL_SOURCE_DIR "/examples")) {
    if (entry.is_directory() && !litmus_files(entry).empty()) names.insert(entry.path().filename());
  }
  return names;
}

class Examples : public CliTest, public testing::WithParamInterface<std::string> {
 protected:
  void check(const path& file, const Row& row) {
    ASSERT_THAT(row.verdict, testing::AnyOf("Allowed", "Forbidden"));
    const bool allowed = row.verdict == "Allowed";
    Words arguments = {file, "--model"};
    std::istringstream model(row.model);
    arguments.insert(arguments.end(), std::istream_iterator<std::string>(model), {});
    const Finished run = ravel(arguments);
    EXPECT_EQ(run.status, 0) << run.err;
    EXPECT_THAT(run.out, HasSubstr(allowed ? "\nOk\n" : "\nNo\n"));
    if (GetParam() == "aarch64" && row.model == "flat") {
      EXPECT_THAT(read(file), HasSubstr(allowed ? "Arm allows it" : "Arm forbids it"));
    }
  }
};

TEST_P(Examples, HaveTheirListedVerdicts) {
  const path folder = path(RAVEL_SOURCE_DIR "/examples") / GetParam();
  std::istringstream table(read(folder / "verdicts.tsv"));
  std::string heading;
  std::getline(table, heading);
  ASSERT_EQ(heading, "file\tmodel\tverdict\treason");

  std::set<std::string> listed;
  for (Row row; table >> row;) {
    SCOPED_TRACE(row.file + " under " + row.model + ": " + row.reason);
    listed.insert(row.file);
    check(folder / row.file, row);
  }
  EXPECT_EQ(listed, litmus_files(folder));
}

INSTANTIATE_TEST_SUITE_P(Folders, Examples, testing::ValuesIn(folder_names()),
                         [](const auto& folder) { return std::regex_replace(folder.param, std::regex("-"), "_"); });

}  // namespace
}  // namespace ravel::cli
