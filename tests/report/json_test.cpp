// The JSON form, read back with a JSON parser.
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "src/report/report.hpp"

namespace ravel {
namespace {

using Json = nlohmann::json;

Json json_of(const Exploration& exploration, bool statistics = false) {
  const Input input(R"(AArch64 a\b {uint64_t x; int t[2]} P0; locations [t] exists x=1)", {"a\"b"});
  return Json::parse(report(Result{input, "flat", exploration}, {Format::kJson, statistics}).output);
}

TEST(Json, HoldsTheWholeResult) {
  EXPECT_EQ(json_of({.outcomes = {{1, 2, ~Word{0}}}}), Json::parse(R"json({
    "name": "a\\b", "path": "a\"b", "model": "flat", "kind": "Allowed", "condition": "exists ([x]=1)",
    "verdict": "No", "observation": "Never", "complete": true, "cuts": [],
    "states": [{"values": {"t": ["1", "2"], "x": "18446744073709551615"}, "satisfies": false}]})json"));
}

TEST(Json, LeavesACutSearchUndecided) {
  const Json json = json_of({.outcomes = {{0, 0, 0}}, .cuts = {.loop_bound = true}});
  EXPECT_EQ(json["verdict"], "Undef");
  EXPECT_EQ(json["complete"], false);
  EXPECT_EQ(json["cuts"], Json::array({"loop_bound"}));
}

TEST(Json, AddsStatisticsOnRequest) {
  const Json json = json_of({.statistics = {.states = 5}}, true);
  EXPECT_EQ(json["statistics"]["states"], 5);
  EXPECT_EQ(json["statistics"]["engine"], "flat");
}

TEST(Json, ListsWarningsWithTheirThreadsAndLines) {
  const Warning spin = {Warning::Kind::kSpin, 1, {35, 2}, "for ever"};
  EXPECT_EQ(json_of({.warnings = {spin, {.kind = Warning::Kind::kEmptyFilter, .message = "none"}}})["warnings"],
            Json::parse(R"([{"kind": "spin", "message": "for ever", "thread": 1, "line": 1},
                            {"kind": "empty-filter", "message": "none"}])"));
}

TEST(Json, DescribesAnError) {
  EXPECT_EQ(report(FileError("a\xff", "\nabc", {{3, 1}, "x\ny"}), {Format::kJson}).output,
            R"({"path":"a\ufffd","error":{"message":"x\ny","line":2,"column":3}})");
  EXPECT_EQ(report(FileError("a", "gone"), {Format::kJson}).output, R"({"path":"a","error":{"message":"gone"}})");
}

}  // namespace
}  // namespace ravel
