// The sets by which axiomatic models tell barriers and cache operations apart. The names are those of herd7's cat
// files.
#pragma once

#include <string_view>

namespace ravel {

// clang-format off
constexpr std::string_view kSetNames[] = {
    // Arm. A 32-bit barrier with no option, or with SY, is plain DMB or DSB.
    "DMB", "DMB.SY", "DMB.LD", "DMB.ST", "DMB.ISH", "DMB.ISHLD", "DMB.ISHST",
    "DMB.OSH", "DMB.OSHLD", "DMB.OSHST", "DMB.NSH", "DMB.NSHLD", "DMB.NSHST",
    "DSB", "DSB.SY", "DSB.LD", "DSB.ST", "DSB.ISH", "DSB.ISHLD", "DSB.ISHST",
    "DSB.OSH", "DSB.OSHLD", "DSB.OSHST", "DSB.NSH", "DSB.NSHLD", "DSB.NSHST",
    "ISB", "DC.CVAU", "IC.IVAU", "IC.IALLU", "IC.IALLUIS",
    // POWER.
    "SYNC", "LWSYNC", "EIEIO", "ISYNC",
    // RISC-V.
    "Fence.r.r", "Fence.r.w", "Fence.r.rw", "Fence.w.r", "Fence.w.w", "Fence.w.rw",
    "Fence.rw.r", "Fence.rw.w", "Fence.rw.rw", "Fence.tso", "Fence.i",
    // x86.
    "MFENCE", "LFENCE", "SFENCE",
};
// clang-format on

}  // namespace ravel
