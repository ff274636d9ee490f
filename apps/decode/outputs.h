// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/plot_data.h"
#include "decode/progress_bar.h"
#include "decode/recording_decoder.h"
#include "frames/frame_filter.h"
#include "frames/frame_printer.h"
#include "frames/interference_text.h"
#include "io/file/output_file.h"
#include "io/recording/sigmf_writer.h"

namespace gr::hamnet70::app {

/// Paths are empty for what is not wanted.
struct OutputSettings {
    PrintStyle style;
    FrameFilter filter;
    std::string pcap;
    std::string plot;
    std::string annotations;
};

/// Everything that `decode` writes: lines, notes, progress, capture, annotations and plot.
class DecodeOutputs
{
public:
    explicit DecodeOutputs(OutputSettings settings) : d_settings(std::move(settings)) {}

    /// For the decoder that will be given to open().
    DecoderEvents events();
    /// Refuses, before it writes anything, outputs that would damage the input or each other.
    void open(const RecordingDecoder& decoder);

    /// The progress bar, and each second of the recording what is new of interference.
    void show_progress();
    void flush();
    /// Whether a pipe that we write to has lost its reader, or the window of time has passed.
    bool has_enough() const;
    /// Completes the files and prints the totals.
    void finish();

private:
    void check_outputs() const;
    void add_frame(const phy::ReceivedFrame& received);
    void add_failed(const phy::SignalReport& signal, size_t frame_bytes);
    void annotate(const FrameReading& heard);
    void note(const std::string& text);
    void note_interference();
    std::string description() const;
    template <typename Action>
    void unless_closed(Action action);

    OutputSettings d_settings;
    const RecordingDecoder* d_decoder = nullptr;
    std::optional<io::OutputFile> d_lines;
    std::optional<FramePrinter> d_printer; ///< none if a file goes to standard output
    ProgressBar d_progress;
    std::optional<io::OutputFile> d_pcap;
    std::optional<io::AnnotationWriter> d_annotations;
    std::optional<io::OutputFile> d_plot_file;
    std::optional<PlotData> d_plot;
    InterferenceNews d_news;
    double d_last_news_s = 0;
    FrameReader d_reader;
    uint64_t d_frames = 0;
    // These count within the window of time.
    uint64_t d_shown = 0;
    uint64_t d_hidden = 0;
    uint64_t d_failed = 0;
    bool d_closed = false;
};

} // namespace gr::hamnet70::app
