//! Typed indices into the parts of an SoC.

use index_vec::define_index_type;

define_index_type! { pub(crate) struct CoreId = u32; }
define_index_type! { pub(crate) struct InstanceId = u32; }
define_index_type! { pub(crate) struct PortId = u32; }
define_index_type! { pub(crate) struct ChainId = u32; }
define_index_type! { pub(crate) struct TestId = u32; }
define_index_type! { pub(crate) struct PinId = u32; }
define_index_type! { pub(crate) struct BusId = u32; }
define_index_type! { pub(crate) struct DomainId = u32; }
