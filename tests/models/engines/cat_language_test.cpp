// The cat language: many ways to write sequential consistency, and what a faulty model is told.
#include <gmock/gmock.h>

#include "tests/models/engines/scratch_folder.hpp"
#include "tests/support/litmus_text.hpp"
#include "tests/support/random_dialects.hpp"

namespace ravel::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

std::string store_buffering() {
  return litmus_text({"MOV W0,#1; STR W0,[X10]; LDR W1,[X11]", "MOV W0,#1; STR W0,[X11]; LDR W1,[X10]"},
                     "0:X1=0 /\\ 1:X1=0");
}

// Each defines `order`, which is to be acyclic, from `base`.
constexpr std::string_view kSpellingsOfSc[] = {
    "let order = base",
    "let order = base+ irreflexive order",
    "let order = base; base* | 0 | {}",
    "let order = (base^-1)^-1 & (_ * _) \\ (R * R) & id",
    "let order = ~(~base)",
    "let order = [domain(base)]; base?; base; [range(base)]",
    "let rec order = base | order; order",
    "let rec order = base | order; base",
    "let rec r = (base ^ -1) | r; r when irreflexive r let order = 0 in",
    "let rec odd = base | even; base and even = odd; base let order = odd",
    "let rec S = IW | range([S]; (_ * _)) let order = [S]; base",
    "let rec outer = base | (let rec inner = outer | inner; base in inner) let order = outer",
    "let both(a, b) = a | b let curried a = fun b -> both(a, b) let order = curried (base & int) (base \\ int)",
    "let (order, unused) = (base, 0)",
    "let order = let a = base and b = 0 in begin a | b end",
    "enum side = 'in || 'out let f(t) = match t with 'in -> int || _ -> ~int end let order = base & (f 'in | f 'out)",
    "let order = try missing with base",
    "let order = try R; po with base",
    "let order = if variant \"absent\" then missing else base",
    "if not \"absent\" && (\"x\" || not \"y\") let order = base else include \"missing.cat\" end",
    "procedure ordered(r) = acyclic r end call ordered(base) let order = 0",
    "enum one = 'a || 'b forall t in one do acyclic base end let order = 0",
    "let order = base show order, missing unshow po show po \\ loc as other # comment\n// another\n(* (* a *) *)",
    // These look at the execution.
    "let rec sum S = match S with {} -> 0 || r ++ rest -> r | sum rest end let order = sum {base & int, base \\ int}",
    "let rec copy S = match S with e ++ rest -> e ++ copy rest || {} -> {} end let order = copy base",
    "with order from {base, _ * _}",
    "let order = if base subset base+ && 'a in {'a, 'b} && R | W = M then base else 0",
    "forall e in M do irreflexive [{e}]; base+ end let order = 0",
    "let order = map (fun (a, b) -> (b, a)) (base^-1)",
};

TEST_F(CatFiles, EverySpellingOfScIsSc) {
  for (const std::string_view spelling : kSpellingsOfSc) {
    const ExploreOptions options = model("Title include \"cos.cat\" let base = po | rmw | (rf | co | fr); si\n" +
                                         std::string(spelling) + "\nacyclic order empty rmw & (fre; coe)");
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
      const std::string text = seed == 0 ? store_buffering() : random_litmus(Architecture::kX86, seed, 2, 3);
      ASSERT_EQ(run_litmus(text, options).states, run_litmus(text, {.model = "sc"}).states) << spelling << '\n' << text;
    }
  }
}

TEST_F(CatFiles, AModelMayBuildItsOwnOrders) {
  for (const std::string_view text :
       {"with co from cross(map (fun S -> linearisations(S, co0)) (partition W))\n"
        "acyclic po | rf | co | rf^-1; co empty rmw & (rf^-1; co; co)",
        "with S from linearisations(M, po | rf | co0 | IW * (M \\ IW))\n"
        "empty rf & ((S & loc); [W]; S) empty rmw & ((S & loc); [W]; S)",
        "include \"cos.cat\" with o from orientations(M * M) acyclic o | po | rf | co | fr empty rmw & (fre; coe)"}) {
    const ExploreOptions options = model(text);
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
      const std::string test = seed == 0 ? store_buffering() : random_litmus(Architecture::kX86, seed, 2, 2);
      ASSERT_EQ(run_litmus(test, options).states, run_litmus(test, {.model = "sc"}).states) << text << '\n' << test;
    }
  }
}

TEST_F(CatFiles, ChecksCanBeSkippedAndVariantsChosen) {
  const std::string_view text = "include \"cos.cat\" if variant \"weak\" else acyclic po | rf | co | fr as sc end";
  EXPECT_FALSE(run_litmus(store_buffering(), model(text)).satisfiable);
  EXPECT_TRUE(run_litmus(store_buffering(), model(text, {.skipped_checks = {"sc"}})).satisfiable);
  EXPECT_TRUE(run_litmus(store_buffering(), model(text, {.variants = {"weak"}})).satisfiable);
  EXPECT_NE(digest_of(*model(text).cat_model), digest_of(*model(text, {.variants = {"weak"}}).cat_model));
  EXPECT_THAT(error_of(text, {.skipped_checks = {"cs"}}), HasSubstr("no check 'cs' to skip; the named ones are: sc"));
}

TEST_F(CatFiles, OnlyAllowedExecutionsRaiseFlags) {
  const ExploreOptions options = model(
      "include \"cos.cat\" flag ~acyclic po | fr as weak flag ~empty rfe \\ (IW * R) as talks\n"
      "undefined_unless empty fre acyclic po | rf | co | fr");
  EXPECT_THAT(run_litmus(store_buffering(), options).exploration.flags, ElementsAre("*undef*", "talks"));
}

TEST_F(CatFiles, OnlyAnObservedLocationHasAFinalWrite) {
  const std::vector<std::string_view> threads = {"MOV W0,#1; STR W0,[X10]", "LDR W0,[X10]"};
  EXPECT_TRUE(run_litmus(litmus_text(threads, "1:X0=1"), model("empty [FW]; rf")).satisfiable);
  EXPECT_FALSE(run_litmus(litmus_text(threads, "1:X0=1 /\\ x=1"), model("empty [FW]; rf")).satisfiable);
}

TEST_F(CatFiles, IncludesLookBesideTheFileThenInTheFolders) {
  const std::filesystem::path far =
      write("far/rules.cat", "\xef\xbb\xbfinclude \"cos.cat\"\r\ninclude \"near.cat\"\r\n");
  write("far/near.cat", "acyclic po | rf | co | fr");
  write("near.cat", "");
  const CatOptions options = {.include_folders = {far.parent_path()}};
  EXPECT_FALSE(run_litmus(store_buffering(), model("include \"rules.cat\" include \"cos.cat\"", options)).satisfiable);
}

TEST_F(CatFiles, FaultsAreFoundBeforeAnyTestRuns) {
  write("loop.cat", "include \"m.cat\"");
  const std::pair<std::string, std::string_view> cases[] = {
      {"let a = po\nacyclic a | b", "m.cat:2:13: error: unknown name 'b'"},
      {"acyclic co", "m.cat:1:9: error: unknown name 'co'; include \"cos.cat\""},
      {"acyclic R", "m.cat:1:9: error: expected a relation"},
      {"let a = po | R", "m.cat:1:14: error: expected a relation"},
      {"let a = po * R", "m.cat:1:9: error: expected a set of events, but found a relation"},
      {"let f(a, b) = a acyclic f(po)", "m.cat:1:25: error: expected a tuple of 2"},
      {"let a = po rf", "m.cat:1:9: error: expected a function, or an operator"},
      {"let a = match 'x with 'y -> po end", "m.cat:1:9: error: no case matches 'x"},
      {"forall e in R do acyclic typo end", "m.cat:1:26: error: unknown name 'typo'"},
      {"with o from linearisations(M, po) empty o acyclic R", "m.cat:1:51: error: expected a relation"},
      {"let rec a = po \\ a", "m.cat:1:9: error: this has no least solution"},
      {"let rec f x = f x let a = try f po with 0", "m.cat:1:"},
      {"let rec f x = f (x; x) | f (x | rf) acyclic f po", "m.cat:1:"},
      {"include \"loop.cat\"", "loop.cat:1:9: error: 'm.cat' includes itself"},
      {"include \"nowhere.cat\"", "m.cat:1:9: error: cannot find 'nowhere.cat'; name its folder with -I"},
      {"let a = (po", "m.cat:1:12: error: expected ')', but found the end of the file"},
      {"(* open", "m.cat:1:1: error: this comment has no closing"},
      {"let a = po @", "m.cat:1:12: error: this character has no meaning"},
      {"let a = " + std::string(100'000, '('), "m.cat:1:"},
      {"let a = po" + std::string(100'000, '?'), "m.cat:1:"},
  };
  for (const auto& [text, expected] : cases)
    EXPECT_THAT(error_of(text), StartsWith(std::string(expected))) << text.substr(0, 80);
}

TEST_F(CatFiles, AModelWithNothingInItIsRefused) {
  write("blank.cat", "(* An included file may be empty. *)");
  for (const std::string_view text : {"", " \n", "\xef\xbb\xbf", "(* acyclic po *)\n# a\n// b", "\"A title\"",
                                      "ARM Title", "Title show po", "include \"blank.cat\""}) {
    EXPECT_THAT(error_of(text), StartsWith("m.cat:1:1: error: this model is empty")) << text;
  }
  EXPECT_EQ(error_of("include \"blank.cat\" acyclic po | rf"), "");
}

TEST_F(CatFiles, ValuesOutOfThinAirAreAnErrorAndNotAGuess) {
  const std::string text = litmus_text({"LDR W0,[X10]; STR W0,[X11]", "LDR W0,[X11]; STR W0,[X10]"}, "0:X0=42");
  EXPECT_THAT([&] { run_litmus(text, model("include \"cos.cat\" acyclic po-loc | rf | co | fr")); },
              ::testing::ThrowsMessage<InputError>(HasSubstr("depend on itself")));
  EXPECT_FALSE(run_litmus(text, {.model = "armv8.cat"}).satisfiable);
}

}  // namespace
}  // namespace ravel::testing
