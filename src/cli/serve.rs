//! `arbory serve`.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::time::Duration;

use super::arguments::Serve;
use super::{Outcome, Status, limits, load, loader, output, refuse, report};
use crate::web;

/// The limits on a request, unless the options give others.
const TIME: Duration = Duration::from_secs(20);
const MEMORY: u64 = 1 << 30;

pub fn run(Serve { host, port, allow_host, worker, common }: &Serve) -> Outcome<Status> {
    let (mut bounds, files) = (common.bounds.clone(), web::Files::of(&common.files));
    let time = *bounds.timeout.get_or_insert(TIME);
    bounds.memory.get_or_insert(MEMORY);
    if *worker {
        let reply = web::work(io::stdin().lock(), loader(common).limits(limits(&bounds)), &files);
        return output::print(|out| write!(out, "{reply}")).map(|()| Status::Yes);
    }
    if !common.files.is_empty() {
        load(common)?;
    }
    let address = SocketAddr::new(*host, *port);
    let cannot = |error| refuse(format!("cannot listen on {address}: {error}; choose another --port or --host"));
    let listener = TcpListener::bind(address).map_err(cannot)?;
    let address = listener.local_addr().map_err(cannot)?;
    output::print(|out| writeln!(out, "http://{address}/"))?;
    report::note("the workbench is at this address; Ctrl-C stops it");
    if !host.is_loopback() {
        report::note("whoever reaches the address can use it, and can query the files");
    }
    let arguments = std::env::args_os().skip(1).collect();
    let site = web::Site {
        files,
        hosts: allow_host.clone(),
        is_local: host.is_loopback(),
        time,
        arguments,
        unique_names: common.unique_names,
    };
    web::serve(listener, site).map_err(|error| refuse(format!("the server has stopped: {error}")))?;
    Ok(Status::Yes)
}
