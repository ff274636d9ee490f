// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/soapy_burst_sink.h"

#include "blocks/common/streams.h"
#include "blocks/radio/driver_blocks.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Formats.h>
#include <gnuradio/sync_block.h>

namespace gr::hamnet70 {
namespace {

class SoapyBurstSink : public gr::sync_block
{
public:
    // SoapySDR hands out the device that gr-soapy has already opened with the same arguments.
    explicit SoapyBurstSink(const std::string& args)
        : gr::sync_block("soapy_burst_sink", complex_stream(), no_streams()),
          d_device(SoapySDR::Device::make(args),
                   [](auto* device) { SoapySDR::Device::unmake(device); }),
          d_stream(d_device->setupStream(SOAPY_SDR_TX, SOAPY_SDR_CF32),
                   [device = d_device](auto* stream) { device->closeStream(stream); })
    {
    }

    bool start() override
    {
        d_remaining = 0;
        return d_device->activateStream(d_stream.get()) == 0;
    }

    bool stop() override { return d_device->deactivateStream(d_stream.get()) == 0; }

    int work(int available, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        if (d_remaining == 0) {
            std::vector<gr::tag_t> tags;
            get_tags_in_window(tags, 0, 0, 1, pmt::mp(driver_length_tag));
            d_remaining = static_cast<size_t>(pmt::to_long(tags.at(0).value));
        }
        // Some drivers end the burst at a write that they took only in part.
        const size_t mtu = std::max<size_t>(d_device->getStreamMTU(d_stream.get()), 1);
        const size_t count = std::min({ d_remaining, static_cast<size_t>(available), mtu });
        int flags = count == d_remaining ? SOAPY_SDR_END_BURST : 0;
        const int result = d_device->writeStream(d_stream.get(), inputs.data(), count, flags);
        if (result == SOAPY_SDR_TIMEOUT || result == SOAPY_SDR_UNDERFLOW)
            return 0;
        if (result < 0) {
            d_logger->error("cannot transmit: {:s}", SoapySDR::errToStr(result));
            return WORK_DONE;
        }
        d_remaining -= static_cast<size_t>(result);
        return result;
    }

private:
    std::shared_ptr<SoapySDR::Device> d_device;
    std::shared_ptr<SoapySDR::Stream> d_stream;
    size_t d_remaining = 0;
};

} // namespace

gr::basic_block_sptr make_soapy_burst_sink(const std::string& args)
{
    return gnuradio::make_block_sptr<SoapyBurstSink>(args);
}

} // namespace gr::hamnet70
