// The listener, with MRD's receiver and MSNIP's source side.

import { Drop, Registration, Status } from "../abi";
import { ipv6 } from "../core/address";
import { Kind, Task } from "../core/task";
import { Discovery, discoveries } from "../mrd/discovery";
import { Publisher, publishers } from "../msnip/publisher";
import { Message, inbox } from "../wire/message";
import { Mrd, MrdMessage, mrdType } from "../wire/mrd";
import { ReceiverReport, receiverReportType } from "../wire/msnip";
import { Query, queryType } from "../wire/query";
import { ROUTER_ADVERTISEMENT, RouterAdvertisement } from "../wire/router-advertisement";
import { configureListener, enter, receiveAsListener, runListenerTask } from "./listener";

export function publish(time: u32, linkId: u32, change: i32): Status {
  enter(time, linkId);
  const registration = changetype<Registration>(inbox);
  const publisher = publishers.current;
  return change > 0 ? publisher.add(registration) : publisher.withdraw(registration);
}

export function configureSensor(announce: bool): void {
  configureListener(announce);
  discoveries.current.configure();
  publishers.current.configure();
}

export function receiveAsSensor(message: Message): Drop {
  const type = message.type;
  let fault: Drop;
  if (type == mrdType(Mrd.Advertisement) || type == mrdType(Mrd.Termination)) {
    const mrd = changetype<MrdMessage>(message);
    fault = mrd.check();
    if (!fault) discoveries.current.onMrd(mrd);
  } else if (ipv6 && type == ROUTER_ADVERTISEMENT) {
    const advertisement = changetype<RouterAdvertisement>(message);
    fault = advertisement.check();
    if (!fault) discoveries.current.onRouterAdvertisement(advertisement);
  } else if (type == receiverReportType()) {
    const report = changetype<ReceiverReport>(message);
    fault = report.check();
    if (!fault) publishers.current.onReport(report);
  } else {
    fault = receiveAsListener(message);
    if (!fault && type == queryType()) publishers.current.onQuery(changetype<Query>(message));
  }
  return fault;
}

export function runSensorTask(task: Task): void {
  if (task.kind == Kind.Discovery) {
    changetype<Discovery>(task).poll();
    publishers.current.wake();
  } else if (task.kind == Kind.Publisher) {
    changetype<Publisher>(task).poll();
  } else {
    runListenerTask(task);
  }
}
