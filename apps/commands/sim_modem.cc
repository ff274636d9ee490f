// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/band_options.h"
#include "cli/options.h"
#include "cli/quantity_range.h"
#include "common/require.h"
#include "sim/channel/modem_trial.h"

#include <fmt/core.h>

namespace gr::hamnet70::app::sim_modem_command {
namespace {

void print_json(const sim::ModemTrial& trial, const sim::ModemTrialResult& result)
{
    fmt::print(R"({{"modcod":"{}","bytes":{},"esn0_db":{},"sent":{},"lost":{},"damaged":{},)"
               R"("rescued":{},"wrong":{},"esn0_error_db":{:.3f},"cfo_error_hz":{:.2f},)"
               R"("kbit_s":{:.1f}}})"
               "\n",
               trial.modcod->name, trial.frame_bytes, trial.esn0_db, result.sent, result.lost,
               result.damaged, result.rescued, result.wrong, result.esn0_error_db,
               result.cfo_error_hz, result.kbit_per_s);
}

void print_text(const sim::ModemTrial& trial, const sim::ModemTrialResult& result)
{
    fmt::print("{}, {} bytes, Es/N0 {} dB: {} of {} frames lost ({:.2f}%), {} damaged, {} wrong; "
               "reports off by {:.2f} dB and {:.1f} Hz RMS; {:.0f} kbit/s\n",
               trial.modcod->name, trial.frame_bytes, trial.esn0_db, result.lost, result.sent,
               100 * static_cast<double>(result.lost) / static_cast<double>(result.sent),
               result.damaged, result.wrong, result.esn0_error_db, result.cfo_error_hz,
               result.kbit_per_s);
}

int sim_modem(Options& options)
{
    sim::ModemTrial trial;
    trial.enough_lost = 0;
    std::vector<double> esn0s_db{ trial.esn0_db };
    std::optional<double> max_cfo_hz;
    bool json = false;
    options
        .describe(
            "Sends frames through a channel to the receiver and counts those that are lost.\n"
            "Each burst draws its own carrier offset, clock error, timing, phase and place.\n\n"
            "  hamnet70 sim modem --modcod 16qam --bytes 1500 --esn0 12\n"
            "  hamnet70 sim modem --modcod qpsk-1/4 --bytes 20 --esn0=-4:-1:0.5\n"
            "  hamnet70 sim modem --modcod 64qam-3/5 --bytes 1500 --esn0 20 --terrain hills,50")
        .custom("modcod", "NAME", phy::modcod_choices() + " (default qpsk)",
                [&](const std::string& word) {
                    const auto modcod = phy::parse_modcod(word);
                    if (!modcod)
                        throw UsageError("use " + phy::modcod_choices());
                    trial.modcod = *modcod;
                })
        .integer("bytes", "N", trial.frame_bytes, "frame length, CRC included")
        .custom("esn0", "DB[:TO[:STEP]]",
                "signal to noise ratio of a symbol, or a range of them in steps of 1 (default 6)",
                [&](const std::string& word) { esn0s_db = parse_quantity_range(word); })
        .quantity("symbol-rate", "HZ", trial.symbol_rate_hz, "symbols a second")
        .quantity("cfo", "HZ", max_cfo_hz,
                  "largest carrier offset (default 10k, or a tenth of the symbol rate if less)")
        .quantity("clock", "PPM", trial.max_clock_ppm, "largest clock error")
        .integer("frames", "N", trial.frames, "how many to send")
        .integer("enough-lost", "N", trial.enough_lost,
                 "stop early when so many are lost; 0 never does")
        .integer("seed", "N", trial.seed, "the same seed gives the same result")
        .flag("json", json, "print one JSON object for each Es/N0");
    add_path_options(options, trial.multipath, trial.interference);
    options.parse();
    trial.max_cfo_hz = max_cfo_hz.value_or(std::min(trial.max_cfo_hz, trial.symbol_rate_hz / 10));
    if (trial.frames == 0)
        throw UsageError("--frames must be at least 1");
    if (trial.enough_lost == 0)
        trial.enough_lost = trial.frames;
    require_range("esn0", esn0s_db.back(), -100, 100); // before the others take their time
    for (const double esn0_db : esn0s_db) {
        trial.esn0_db = esn0_db;
        (json ? print_json : print_text)(trial, sim::run(trial));
        std::fflush(stdout);
    }
    return 0;
}

const CommandRegistration registration({ "sim modem",
                                         "Measure frame loss in noise, echoes and interference",
                                         sim_modem });

} // namespace
} // namespace gr::hamnet70::app::sim_modem_command
