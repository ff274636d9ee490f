# Written by source/make_blocks.py from source/radios.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/air_transceiver.h as its documentation.
id: hamnet70_air_transceiver
category: '[Hamnet70]/Radios'
flags: [python, throttle]
inputs:
- {label: tx, domain: stream, dtype: complex, hide: '${ receive_only }'}
- {id: command, domain: message, optional: true}
outputs:
- {label: rx, domain: stream, dtype: complex}
- {id: tx_done, domain: message, optional: true, hide: '${ receive_only }'}
asserts: ['${ sample_rate > 0 }', '${ -1000 <= position <= 1000 }', '${ 0 <= ptt_lead <= 1 and 0 <= ptt_tail
    <= 1 }']
label: Simulated Air Transceiver
parameters:
- {id: socket, label: Socket, dtype: string, default: auto, hide: '${ ''part'' if socket == ''auto'' else
    ''none'' }'}
- {id: sample_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate}
- {id: position, dtype: int, default: '0', label: Position, hide: '${ ''none'' if position else ''part''
    }'}
- id: receive_only
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Transmit and receive, Receive only]
  label: Direction
  hide: part
- {id: loss, dtype: real, default: '0', category: Radio, hide: part, label: Path Loss (dB)}
- {id: crystal_error, dtype: real, default: '0', category: Radio, hide: part, label: Crystal Error (ppm)}
- {id: bits, dtype: int, default: '0', category: Radio, hide: part, label: Converter Bits}
- {id: ptt, label: PTT Line, category: Amplifier, dtype: string, hide: '${ ''none'' if ptt and not receive_only
    else ''part'' }'}
- {id: ptt_lead, category: Amplifier, dtype: real, hide: '${ ''part'' if ptt else ''all'' }', label: PTT
    Lead (s), default: '0.02'}
- {id: ptt_tail, category: Amplifier, dtype: real, hide: '${ ''part'' if ptt else ''all'' }', label: PTT
    Tail (s), default: '0.005'}
templates:
  imports: |-
    from gnuradio import hamnet70
    % if str(sample_rate) == 'samp_rate' and not any(block.name == 'samp_rate' for block in \
            sample_rate._param.parent_flowgraph.iter_enabled_blocks()):
    samp_rate = 400e3
    % endif
  make: |-
    hamnet70.air_transceiver(
        socket=${socket},
        sample_rate=${sample_rate},
        position=${position},
        receive_only=${receive_only},
        loss=${loss},
        crystal_error=${crystal_error},
        bits=${bits},
        ptt=${ptt},
        ptt_lead=${ptt_lead} if ${ptt} else None,
        ptt_tail=${ptt_tail} if ${ptt} else None)
file_format: 1
