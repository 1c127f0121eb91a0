// Command lines that were written for herd7 and rmem.
#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using PeerOptions = CliTest;

TEST_F(PeerOptions, WorkOrSayWhatToUse) {
  write("t", "AArch64 T {} P0; MOV W0,#-2; exists (0:X0=1)");
  write("ppc", "PPC T {} P0; li r1,1; exists (0:r1=1)");
  write("model/mine.cat", "mine\nif variant \"mixed\"\nflag empty 0 as asked\nend\n");
  write("kinds", "T Allow");
  const struct {
    Words arguments;
    int status;
    std::string expected;
  } cases[] = {
      {{"-model", "flat", "-interactive", "false", "-pp_hex", "true", "-q", "-shallow_embedding", "true", "-eager",
        "true", "-hash_prune", "true", "t"},
       0,
       "0:X0=0xfffffffe;"},
      {{"-hexa", "false", "-unroll", "3", "-timeout", "9", "-variant", "mixed", "t"}, 0, "0:X0=-2;"},
      {{"-hexa", "t"}, 0, "0x"},
      {{"-model", "pldi11", "-model", "promise_first", "ppc"}, 0, "Model power\n"},
      {{"-cat", "aarch64.cat", "-variant", "mixed", "t"}, 0, "Model armv8.cat\n"},
      {{"-I", "model", "-model", "mine.cat", "-variant", "mixed", "t"}, 0, "Flag asked\n"},
      {{"-random", "true", "-random_traces", "7", "-random_seed", "3", "t"}, 0, "7 random traces from seed 3"},
      {{"-random", "true", "t"}, 2, "--random N"},
      {{"-kinds", "kinds", "t"}, 1, "expected Allowed"},
      {{"-interactive", "true", "t"}, 2, "ravel step"},
      {{"-variant", "mixed,vmsa", "t"}, 2, "'-variant vmsa' is not supported"},
      {{"-logdir", "d", "t"}, 2, "--output DIR"},
      {{"t", "-unroll"}, 2, "needs a value"},
      {{"--", "-q"}, 2, "-q: error: cannot read"},
  };
  for (const auto& [arguments, status, expected] : cases) {
    SCOPED_TRACE(testing::PrintToString(arguments));
    const Finished run = ravel(arguments);
    EXPECT_EQ(run.status, status);
    EXPECT_THAT(run.out + run.err, testing::HasSubstr(expected));
  }
}

}  // namespace
}  // namespace ravel::cli
