// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/options.h"
#include "io/recording/recording.h"
#include "search/channel_listener.h"

// What the commands that read a recording have in common.

namespace gr::hamnet70::app {

struct InputSettings {
    std::string path;
    io::RecordingOptions recording;
    std::optional<bool> swapped; ///< nothing: find out
};

/// FILE, and the group "Recording".
void add_input_options(Options& options, InputSettings& input);
/// Nothing for "auto".
std::optional<double> parse_auto_or_quantity(const std::string& word, const char* example);
/// --plot, which refuses a name that promises another format.
void add_plot_option(Options& options, std::string& path, const char* help);

void refuse_terminal(const InputSettings& input);
/// The outputs are pairs of option and path. Throws UsageError if one would damage the input or
/// another.
void refuse_clashes(std::vector<std::pair<std::string, std::string>> outputs,
                    const io::Recording& recording);

/// "WAV, cs16, 1 MS/s around 434 MHz".
std::string describe(const io::Recording& recording, const io::Tuning& tuning);
/// "+100 kHz from the centre, on 434.1 MHz".
std::string describe_place(const phy::Channel& channel, const io::Tuning& tuning);
/// Says on standard error what is being read.
void announce(const InputSettings& input, const io::Recording& recording);
void print_note(const std::string& text);

/// Ctrl-C is how a live pipe ends, and the outputs must be completed then. A second one is final.
void defer_stop_signals();
bool is_stop_requested();
/// Ends the program by the deferred signal, if one came, so that a script that called us stops too.
void obey_stop_signal();
/// Thrown out of a read that would wait, once there is no reason to.
struct Stopped {
};

} // namespace gr::hamnet70::app
