# Timing of @NAME@ at @MHZ@ MHz. The logic outside gets a fifth of the period at each port.
#
# A tool reads a time in the unit of its cell library, which may be the picosecond. OpenSTA can say how long a
# nanosecond is there. Any other tool is told the unit, and then either converts it or objects.
set nanosecond 1.0
if {[llength [info commands sta::time_sta_ui]]} {
    set nanosecond [sta::time_sta_ui 1e-9]
} elseif {[llength [info commands set_units]]} {
    set_units -time ns
}
create_clock -name aclk -period [expr {@PERIOD@ * $nanosecond}] [get_ports aclk]
set_input_delay -clock aclk [expr {@IO_DELAY@ * $nanosecond}] [get_ports {@INPUTS@}]
set_output_delay -clock aclk [expr {@IO_DELAY@ * $nanosecond}] [all_outputs]
