// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/plot_data.h"
#include "decode/progress_bar.h"
#include "decode/recording_decoder.h"
#include "frames/frame_printer.h"
#include "frames/interference_text.h"
#include "io/recording/sigmf_writer.h"

namespace gr::hamnet70::app {

/// Paths are empty for what is not wanted.
struct OutputSettings {
    bool json = false;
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
    /// Whether a pipe that we write to has lost its reader.
    bool closed() const { return d_closed; }
    /// Completes the files and prints the totals.
    void finish();

private:
    void refuse_clashes() const;
    void add_frame(const phy::ReceivedFrame& frame);
    void annotate(const phy::ReceivedFrame& received);
    void note(const std::string& text);
    void note_interference();
    std::string description() const;
    template <typename Action>
    void unless_closed(Action action);

    OutputSettings d_settings;
    const RecordingDecoder* d_decoder = nullptr;
    std::optional<FramePrinter> d_printer; ///< none if a file goes to standard output
    ProgressBar d_progress;
    std::optional<io::OutputFile> d_pcap;
    std::optional<io::AnnotationWriter> d_annotations;
    std::optional<io::OutputFile> d_plot_file;
    std::optional<PlotData> d_plot;
    InterferenceNews d_news;
    double d_last_news_s = 0;
    uint64_t d_frames = 0;
    bool d_closed = false;
};

} // namespace gr::hamnet70::app
