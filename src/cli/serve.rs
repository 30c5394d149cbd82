//! `arbory serve`.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::num::NonZeroUsize;
use std::time::Duration;

use arbory::{Input, Loader};

use super::arguments::Serve;
use super::{Outcome, Status, fail, is_stdin, limits, loader, output, refuse, report};
use crate::web;

/// The limits on a request, unless the options give others.
const TIME: Duration = Duration::from_secs(20);
const MEMORY: u64 = 1 << 30;

pub fn run(Serve { host, port, allow_host, worker, named_only, common }: &Serve) -> Outcome<Status> {
    let (mut bounds, files) = (common.bounds.clone(), web::Files::of(&common.files));
    let time = *bounds.timeout.get_or_insert(TIME);
    let (memory, loader) = (*bounds.memory.get_or_insert(MEMORY), loader(common).named_only(*named_only));
    if *worker {
        let reply = web::work(io::stdin().lock(), loader.limits(limits(&bounds)), &files);
        return output::print(|out| write!(out, "{reply}")).map(|()| Status::Yes);
    }
    if common.files.iter().any(|path| is_stdin(path)) {
        return Err(refuse("the workbench reads its files again for each request, so standard input cannot be one"));
    }
    // One thread has each query, so that its memory can be told from that of the others.
    let loader = common.files.iter().map(Input::file).fold(loader, Loader::input).threads(NonZeroUsize::MIN);
    let mut reasoner = loader.load().map_err(fail)?;
    report::warnings(&reasoner.take_warnings());
    let address = SocketAddr::new(*host, *port);
    let cannot = |error| refuse(format!("cannot listen on {address}: {error}; choose another --port or --host"));
    let listener = TcpListener::bind(address).map_err(cannot)?;
    let address = listener.local_addr().map_err(cannot)?;
    output::print(|out| writeln!(out, "http://{address}/"))?;
    report::note("the workbench is at this address, and the SPARQL endpoint at /sparql; Ctrl-C stops them");
    if !host.is_loopback() {
        report::note("whoever reaches the address can use it, and can query the files");
    }
    let arguments = std::env::args_os().skip(1).collect();
    let site = web::Site {
        files,
        hosts: allow_host.clone(),
        is_local: host.is_loopback(),
        time,
        memory,
        arguments,
        unique_names: common.unique_names,
    };
    web::serve(listener, site, reasoner).map_err(|error| refuse(format!("the server has stopped: {error}")))?;
    Ok(Status::Yes)
}
