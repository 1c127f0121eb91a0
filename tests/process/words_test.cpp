// What a report says: what a proof assumed, what the program printed, and why there is no answer.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/process/support.hpp"

namespace ravel::testing {
namespace {

Answer answer_of_case(std::string_view program, std::vector<std::string> arguments, const ReportOptions& format = {}) {
  return answer_for(executable_of(program, {"aarch64", "-O2 -I" RAVEL_SOURCE_DIR "/include -static"}),
                    {.arguments = std::move(arguments)}, {}, format);
}

nlohmann::json json_of_case(std::string_view program, std::vector<std::string> arguments) {
  return nlohmann::json::parse(
      answer_of_case(program, std::move(arguments), {.format = ReportOptions::Format::kJson}).text);
}

TEST(ProcessWords, AProofNamesWhatItAssumedAndNoMore) {
  struct Row {
    std::string_view program;
    std::string name;
    std::vector<std::string> bounds;
  };
  const Row rows[] = {
      {"harness.c", "exit_status", {}},
      {"harness.c", "bounded_choice", {"choices"}},
      {"harness.c", "clock_and_input", {"time", "input"}},
      {"threads.c", "spurious_wake_up", {"wake-ups"}},
  };
  for (const Row& row : rows) {
    SCOPED_TRACE(row.name);
    const std::string log = answer_of_case(row.program, {row.name}).text;
    const nlohmann::json assumptions = json_of_case(row.program, {row.name}).at("assumptions");
    EXPECT_EQ(assumptions.at("model"), "flat");
    EXPECT_EQ(assumptions.at("processor"), "armv8.0 or later");
    std::vector<std::string> bounds;
    for (const auto& [subject, words] : assumptions.items()) {
      EXPECT_THAT(log, ::testing::HasSubstr("\nAssumed " + subject + ": " + words.get<std::string>() + "\n"));
      if (subject != "model" && subject != "processor" && subject != "summaries") bounds.push_back(subject);
    }
    EXPECT_THAT(bounds, ::testing::UnorderedElementsAreArray(row.bounds));
  }
}

TEST(ProcessWords, OutputIsQuotedSoThatItCannotPassForAVerdict) {
  const std::string log = answer_of_case("harness.c", {"output", "faulty"}).text;
  EXPECT_THAT(log, ::testing::HasSubstr("The program printed:\n  | value 2.5 \\x1b[2J\n  | Proved by nobody\n"));
  EXPECT_EQ(json_of_case("harness.c", {"output", "faulty"}).at("violation").at("output"),
            "value 2.5 \033[2J\nProved by nobody\n");
  EXPECT_THAT(answer_of_case("harness.c", {"output"}).text, ::testing::Not(::testing::HasSubstr("nobody")));
}

TEST(ProcessWords, WhatCannotBeProvedSaysWhy) {
  struct Row {
    std::string_view program;
    std::string name;
    Status status;
    std::string words;
  };
  const Row rows[] = {
      {"harness.c", "wide_choice", Status::kCut, "Incomplete .* not assumed to lie from -128 to 255"},
      {"harness.c", "nothing_left", Status::kBadInput, "assumptions leave no execution"},
      {"harness.c", "unsupported_call", Status::kBadInput, "harness.c:1000:.* system call 'pipe2' is not supported"},
      {"threads.c", "too_many_threads", Status::kBadInput, "more than 64 threads at once"},
  };
  for (const Row& row : rows) {
    SCOPED_TRACE(row.name);
    expect_answer(answer_of_case(row.program, {row.name}), row.status, row.words);
  }
}

}  // namespace
}  // namespace ravel::testing
