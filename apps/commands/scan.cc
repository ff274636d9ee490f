// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/units.h"
#include "decode/diagnosis.h"
#include "decode/progress_bar.h"
#include "io/file/output_file.h"
#include "io/file/path.h"
#include "scan/scan_report.h"

#include <fmt/core.h>

namespace gr::hamnet70::app::scan_command {
namespace {

constexpr const char* help =
    R"(Lists the Hamnet70 channels in an IQ recording, with their offsets, symbol rates, callsigns and
frames. It reads what decode reads; FILE may be - for standard input, which Ctrl-C ends.

  hamnet70 scan baseband_434000000Hz_12-00-00_01-01-2026.wav --plot band.svg
  rtl_sdr -f 434M -s 2.4M -n 72e6 - | hamnet70 scan - --format cu8 --rate 2.4M)";

constexpr size_t picture_rows = 768;

class ScanCommand
{
public:
    explicit ScanCommand(Options& options)
    {
        options.describe(help);
        add_input_options(options, d_settings);
        options.group("Signal")
            .custom("symbol-rate", "HZ|auto", "look for this one only (default auto: 10k to 1M)",
                    [&](const std::string& word) {
                        d_settings.symbol_rate_hz = parse_auto_or_quantity(word, "56k");
                    })
            .group("Output")
            .flag("json", d_json, "print one JSON object for each channel, and nothing else");
        add_plot_option(options, d_plot_path, "draw the band, with its channels marked");
        options.parse();
        refuse_terminal(d_settings);
        d_settings.recording.while_waiting = stop_if_asked;
    }

    void run()
    {
        RecordingScan scan(d_settings, events());
        const io::Recording& recording = scan.recording();
        const bool prints = d_json || d_plot_path != "-";
        refuse_clashes({ { "--plot", d_plot_path }, { "standard output", prints ? "-" : "" } },
                       recording);
        const io::Tuning tuning = recording.segment().tuning;
        if (!d_plot_path.empty()) {
            d_plot_file.emplace(d_plot_path);
            d_picture.emplace(BandPicture{ io::input_name(io::file_name_of(d_settings.path)),
                                           describe(recording, tuning),
                                           tuning,
                                           0,
                                           { *tuning.rate_hz, picture_rows } });
        }
        announce(d_settings, recording);
        defer_stop_signals();
        try {
            scan.run();
        } catch (const Stopped&) {
            // Ctrl-C asks for what there is.
        } catch (const std::runtime_error&) {
            report(scan, prints); // what lies ahead of a fault in the file is good
            throw;
        }
        report(scan, prints);
    }

private:
    static void stop_if_asked()
    {
        if (is_stop_requested())
            throw Stopped();
    }

    RecordingScan::Events events()
    {
        return { .on_samples =
                     [this](phy::SampleView samples, double time_s, const io::Tuning& tuning) {
                         if (d_picture && tuning == d_picture->tuning)
                             d_picture->spectrogram.add(samples, time_s);
                     },
                 .on_note =
                     [this](const std::string& text) {
                         d_progress.clear();
                         if (d_notes.insert(text).second)
                             print_note(text);
                     },
                 .on_progress =
                     [this](std::optional<double> part, double time_s) {
                         d_progress.show(part, time_s, std::nullopt);
                         stop_if_asked();
                     } };
    }

    void report(const RecordingScan& scan, bool prints)
    {
        d_progress.clear();
        const std::vector<ScanRow> rows = scan.channels();
        try {
            if (d_picture) {
                d_picture->duration_s = scan.seconds_read();
                d_plot_file->write(draw_band(*d_picture, rows));
                d_plot_file->flush();
            }
            io::OutputFile out("-");
            if (prints && !rows.empty())
                out.write(d_json ? scan_json(rows) : scan_table(rows, scan.seconds_read()));
            out.flush();
        } catch (const io::PipeClosed&) {
            return; // the reader has all that it wanted
        }
        explain(scan, rows);
    }

    static void explain(const RecordingScan& scan, const std::vector<ScanRow>& rows)
    {
        if (std::ranges::any_of(rows, [](const ScanRow& row) { return row.found.channel.swapped; }))
            print_note(
                "I and Q are swapped in this recording; offsets are as they were on the air");
        for (const ScanRow& place : scan.undecoded())
            print_note(describe_undecoded(place.found, place.tuning));
        if (scan.signals_passed_over() > 0)
            print_note(fmt::format("the band is so crowded that {} went unexamined; --symbol-rate "
                                   "narrows the search",
                                   counted(scan.signals_passed_over(), "burst")));
        if (rows.empty())
            print_note(fmt::format("no channel gave a frame in {:.3f} s; 'hamnet70 decode' reports "
                                   "on the level and the sample type",
                                   scan.seconds_read()));
    }

    ScanSettings d_settings;
    bool d_json = false;
    std::string d_plot_path;
    std::optional<io::OutputFile> d_plot_file;
    std::optional<BandPicture> d_picture;
    ProgressBar d_progress;
    std::set<std::string> d_notes;
};

int scan(Options& options)
{
    ScanCommand(options).run();
    obey_stop_signal();
    return 0;
}

const CommandRegistration registration({ "scan", "List the channels in an IQ recording", scan });

} // namespace
} // namespace gr::hamnet70::app::scan_command
