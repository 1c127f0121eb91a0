// Inputs and shorthand for the tests of sessions, witnesses and random traces.
#pragma once

#include <filesystem>

#include "ravel/session.hpp"
#include "src/explore/input/input.hpp"

namespace ravel::testing {

std::unique_ptr<const OpenedInput> open_file(const std::filesystem::path& path);
std::unique_ptr<const OpenedInput> open_example(std::string_view name);  // As "aarch64/MP".

// In name order.
std::vector<std::filesystem::path> litmus_files(const std::filesystem::path& folder);
std::vector<std::string_view> operational_models(const Program& program);

bool satisfies(const OpenedInput& input, const Outcome& outcome);

// "1 satisfy read from memory: R x=0", with "s" for storage.
std::vector<std::string> listed(const Session& session);
void take(Session& session, std::initializer_list<std::string_view> transitions);

}  // namespace ravel::testing
