# Written by source/make_blocks.py from source/modem.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/receiver.h as its documentation.
id: hamnet70_receiver
label: Hamnet70 Receiver
category: '[Hamnet70]/Modem'
parameters:
- {id: sample_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate}
- {id: symbol_rate, label: Symbol Rate (Hz), dtype: real, default: 100e3}
- {id: offset, label: Offset (Hz), dtype: real, default: '0', hide: '${ ''none'' if offset else ''part''
    }'}
- id: strip_crc
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  label: Strip CRC
- {id: length_tag, label: Length Tag, dtype: string, default: packet_len, hide: part}
inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: message, id: out, optional: true}
- {domain: message, id: activity, optional: true}
- {domain: message, id: symbols, optional: true}
- {domain: message, id: text, optional: true}
- {label: bytes, domain: stream, dtype: byte, optional: true}
asserts: ['${ sample_rate >= 2 * symbol_rate or sample_rate == 0  # Set the variable samp_rate to 400e3,
    or Sample Rate to at least twice the Symbol Rate, or to 0 behind a Recording Source }', '${ symbol_rate
    > 0 }', '${ abs(offset) <= sample_rate / 2 or sample_rate == 0 }']
flags: [python, cpp]
templates:
  imports: |-
    from gnuradio import hamnet70
    % if str(sample_rate) == 'samp_rate' and not any(block.name == 'samp_rate' for block in \
            sample_rate._param.parent_flowgraph.iter_enabled_blocks()):
    samp_rate = 400e3
    % endif
  make: |-
    hamnet70.receiver(
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        offset=${offset},
        strip_crc=${strip_crc},
        length_tag=${length_tag})
  callbacks: ['set_offset(${offset})']
cpp_templates:
  includes: ['#include <gnuradio/hamnet70/receiver.h>']
  declarations: hamnet70::receiver::sptr ${id};
  make: |-
    hamnet70::receiver_config ${id}_config;
    ${id}_config.sample_rate = ${sample_rate};
    ${id}_config.symbol_rate = ${symbol_rate};
    ${id}_config.offset = ${offset};
    ${id}_config.strip_crc = ${strip_crc};
    ${id}_config.length_tag = ${str(length_tag).replace(chr(39), chr(34))};
    this->${id} = hamnet70::receiver::make(${id}_config);
  callbacks: ['set_offset(${offset})']
  link: ['gnuradio::gnuradio-hamnet70']
  packages: [gnuradio-hamnet70]
  translations: {'True': 'true', 'False': 'false'}
file_format: 1
