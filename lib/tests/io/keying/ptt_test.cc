// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/drivers/usrp_keying.h"
#include "io/keying/ptt.h"

#include <gtest/gtest.h>
#include <map>

namespace gr::hamnet70::io {
namespace {

using PttKind = Ptt::Kind;

auto parts_of(const char* line)
{
    const Ptt ptt = parse_ptt({ line });
    return std::tuple(ptt.kind, ptt.device, ptt.number, ptt.inverted);
}

TEST(Ptt, ReadsEveryFormOfLine)
{
    using Parts = decltype(parts_of(""));
    const std::map<const char*, Parts> cases{
        { "rigctld", { PttKind::rigctld, "localhost", 4532, false } },
        { "rigctld:shack", { PttKind::rigctld, "shack", 4532, false } },
        { " RigCtld:127.0.0.1:4600 ", { PttKind::rigctld, "127.0.0.1", 4600, false } },
        { "rigctld:[::1]", { PttKind::rigctld, "::1", 4532, false } },
        { "rigctld:[::1]:4600", { PttKind::rigctld, "::1", 4600, false } },
        { "rts:/dev/serial/by-path/usb-0:1:1.0",
          { PttKind::rts, "/dev/serial/by-path/usb-0:1:1.0", 0, false } },
        { "DTR:/dev/ttyS1, Inverted", { PttKind::dtr, "/dev/ttyS1", 0, true } },
        { "gpio:0:17", { PttKind::gpio, "/dev/gpiochip0", 17, false } },
        { "gpio:gpiochip4:2,inverted", { PttKind::gpio, "/dev/gpiochip4", 2, true } },
        { "usrp-gpio:3", { PttKind::usrp_gpio, "FP0", 3, false } },
        { "usrp-gpio:TXA:15", { PttKind::usrp_gpio, "TXA", 15, false } },
        { "antenna-power", { PttKind::antenna_power, "", 0, false } },
        { "none", { PttKind::none, "", 0, false } },
    };
    for (const auto& [line, parts] : cases)
        EXPECT_EQ(parts_of(line), parts) << line;
}

TEST(Ptt, RefusesWhatItWouldHaveToGuess)
{
    for (const char* line : { "vox", "rts", "rts:/dev/ttyS0,invert", "gpio:17", "gpio:0:-1",
                              "gpio:0:", "rigctld::4532", "rigctld:shack:0", "rigctld:shack:65536",
                              "rigctld:shack:port", "rigctld,inverted", "usrp-gpio:32", "usrp-gpio",
                              "antenna-power,inverted", ":", "," })
        EXPECT_THROW(parse_ptt({ line }), std::invalid_argument) << line;
    EXPECT_THROW(parse_ptt({ "", 0.02 }), std::invalid_argument);
    EXPECT_THROW(parse_ptt({ "rigctld", 20 }), std::invalid_argument);
    EXPECT_THROW(parse_ptt({ "rigctld", 0, -0.001 }), std::invalid_argument);
}

TEST(Ptt, NoneTakesNoTime)
{
    EXPECT_EQ(parse_ptt({ "none", 0.5, 0.5 }).lead, Duration{});
    EXPECT_EQ(parse_ptt({ "rigctld", 0.5 }).lead, seconds(0.5));
}

// The registers' meanings are those of "GPIO API" in UHD's manual.
TEST(Ptt, AUsrpDrivesOnlyItsPinAndOnlyWhileItTransmits)
{
    const auto registers_for = [](const char* line) {
        std::map<std::string, uint32_t> registers;
        for (const UsrpGpioWrite& write : usrp_keying_writes(parse_ptt({ line }))) {
            EXPECT_EQ(write.mask, 0x10U);
            registers[write.attribute] = write.value;
        }
        return registers;
    };
    using Registers = std::map<std::string, uint32_t>;
    EXPECT_EQ(registers_for("usrp-gpio:4"), Registers({ { "CTRL", 0x10 },
                                                        { "DDR", 0x10 },
                                                        { "ATR_0X", 0 },
                                                        { "ATR_RX", 0 },
                                                        { "ATR_TX", 0x10 },
                                                        { "ATR_XX", 0x10 } }));
    EXPECT_EQ(registers_for("usrp-gpio:4,inverted"), Registers({ { "CTRL", 0x10 },
                                                                 { "DDR", 0x10 },
                                                                 { "ATR_0X", 0x10 },
                                                                 { "ATR_RX", 0x10 },
                                                                 { "ATR_TX", 0 },
                                                                 { "ATR_XX", 0 } }));
}

} // namespace
} // namespace gr::hamnet70::io
