# Written by source/make_blocks.py from source/modem.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/preamble_correlator.h as its documentation.
id: hamnet70_preamble_correlator
category: '[Hamnet70]/Stages'
inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: stream, dtype: complex}
label: Hamnet70 Preamble Correlator
parameters:
- {id: sample_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate}
- {id: symbol_rate, label: Symbol Rate (Hz), dtype: real, default: 100e3}
- {id: offset, label: Offset (Hz), dtype: real, default: '0', hide: '${ ''none'' if offset else ''part''
    }'}
asserts: ['${ sample_rate >= 2 * symbol_rate  # Set the variable samp_rate to 400e3, or Sample Rate to
    at least twice the Symbol Rate }', '${ symbol_rate > 0 }', '${ abs(offset) <= sample_rate / 2 }']
flags: [python, cpp]
templates:
  imports: |-
    from gnuradio import hamnet70
    % if str(sample_rate) == 'samp_rate' and not any(block.name == 'samp_rate' for block in \
            sample_rate._param.parent_flowgraph.iter_enabled_blocks()):
    samp_rate = 400e3
    % endif
  make: |-
    hamnet70.preamble_correlator(
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        offset=${offset})
  callbacks: ['set_offset(${offset})']
cpp_templates:
  includes: ['#include <gnuradio/hamnet70/preamble_correlator.h>']
  declarations: hamnet70::preamble_correlator::sptr ${id};
  make: this->${id} = hamnet70::preamble_correlator::make(${sample_rate}, ${symbol_rate}, ${offset});
  callbacks: ['set_offset(${offset})']
  link: ['gnuradio::gnuradio-hamnet70']
  packages: [gnuradio-hamnet70]
  translations: {'True': 'true', 'False': 'false'}
file_format: 1
