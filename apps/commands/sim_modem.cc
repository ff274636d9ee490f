// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "sim/channel/modem_trial.h"

#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

void print_json(const sim::ModemTrial& trial, const sim::ModemTrialResult& result)
{
    fmt::print(R"({{"modcod":"{}","bytes":{},"esn0_db":{},"sent":{},"lost":{},"damaged":{},)"
               R"("rescued":{},"wrong":{},"esn0_error_db":{:.3f},"cfo_error_hz":{:.2f}}})"
               "\n",
               trial.modcod->name, trial.frame_bytes, trial.esn0_db, result.sent, result.lost,
               result.damaged, result.rescued, result.wrong, result.esn0_error_db,
               result.cfo_error_hz);
}

void print_text(const sim::ModemTrial& trial, const sim::ModemTrialResult& result)
{
    fmt::print("{}, {} bytes, Es/N0 {} dB: {} of {} frames lost ({:.2f}%), {} damaged, {} wrong; "
               "reports off by {:.2f} dB and {:.1f} Hz RMS\n",
               trial.modcod->name, trial.frame_bytes, trial.esn0_db, result.lost, result.sent,
               100 * static_cast<double>(result.lost) / static_cast<double>(result.sent),
               result.damaged, result.wrong, result.esn0_error_db, result.cfo_error_hz);
}

int sim_modem(Options& options)
{
    sim::ModemTrial trial;
    trial.enough_lost = 0;
    bool json = false;
    options
        .describe(
            "Sends frames through white noise to the receiver and counts those that are lost.\n"
            "Each burst draws its own carrier offset, clock error, timing and phase.\n\n"
            "  hamnet70 sim modem --modcod 16qam --bytes 1500 --esn0 12\n"
            "  hamnet70 sim modem --modcod qpsk-1/4 --bytes 20 --esn0=-1")
        .custom("modcod", "NAME", phy::modcod_choices() + " (default qpsk)",
                [&](const std::string& word) {
                    const auto modcod = phy::parse_modcod(word);
                    if (!modcod)
                        throw UsageError("use " + phy::modcod_choices());
                    trial.modcod = *modcod;
                })
        .integer("bytes", "N", trial.frame_bytes, "frame length, CRC included")
        .quantity("esn0", "DB", trial.esn0_db, "signal to noise ratio of a symbol")
        .quantity("cfo", "HZ", trial.max_cfo_hz, "largest carrier offset, at 100 ksym/s")
        .quantity("clock", "PPM", trial.max_clock_ppm, "largest clock error")
        .integer("frames", "N", trial.frames, "how many to send")
        .integer("enough-lost", "N", trial.enough_lost,
                 "stop early when so many are lost; 0 never does")
        .integer("seed", "N", trial.seed, "the same seed gives the same result")
        .flag("json", json, "print one JSON object")
        .parse();
    if (trial.frames == 0)
        throw UsageError("--frames must be at least 1");
    if (trial.enough_lost == 0)
        trial.enough_lost = trial.frames;
    (json ? print_json : print_text)(trial, sim::run(trial));
    return 0;
}

const CommandRegistration registration({ "sim modem", "Measure frame loss in white noise",
                                         sim_modem });

} // namespace
} // namespace gr::hamnet70::app
