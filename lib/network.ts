import { RemovalPolicy, Validations } from 'aws-cdk-lib';
import * as ec2 from 'aws-cdk-lib/aws-ec2';
import { PolicyStatement, type Role } from 'aws-cdk-lib/aws-iam';
import type { FunctionOptions } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import type { TarishiGatewayProps } from './props.ts';

const NETWORK_INTERFACE_ACTIONS = [
  'ec2:CreateNetworkInterface',
  'ec2:DeleteNetworkInterface',
  'ec2:DescribeNetworkInterfaces',
  'ec2:DescribeSubnets',
  'ec2:AssignPrivateIpAddresses',
  'ec2:UnassignPrivateIpAddresses',
];

/** Where outbound requests leave from: the given VPC, or a new one behind fixed addresses. */
export class Network extends Construct {
  readonly egressIps: readonly string[];
  private readonly vpc: ec2.IVpc;
  private readonly securityGroup: ec2.SecurityGroup;

  constructor(scope: Construct, id: string, { vpc, fixedEgressIps = 0 }: TarishiGatewayProps) {
    super(scope, id);
    const addresses = Array.from({ length: fixedEgressIps }, (_, index) => {
      const address = new ec2.CfnEIP(this, `Address${index + 1}`, { domain: 'vpc' });
      // Merchants put these on their allow-lists, and a released address does not come back.
      address.applyRemovalPolicy(RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE);
      return address;
    });
    this.egressIps = addresses.map((address) => address.attrPublicIp);
    this.vpc = vpc ?? this.createVpc(addresses);
    this.securityGroup = new ec2.SecurityGroup(this, 'Outbound', {
      vpc: this.vpc,
      description: 'Tarishi functions that call merchants and providers',
    });
  }

  /** Lets Lambda attach a function with this role, and returns the props that put it in the VPC. */
  placeInVpc(role: Role): Pick<FunctionOptions, 'vpc' | 'vpcSubnets' | 'securityGroups'> {
    role.addToPolicy(new PolicyStatement({ actions: NETWORK_INTERFACE_ACTIONS, resources: ['*'] }));
    Validations.of(role).acknowledge({
      id: 'AwsSolutions-IAM5[Resource::*]',
      reason: 'Lambda requires the network interface actions on all resources.',
    });
    return {
      vpc: this.vpc,
      vpcSubnets: { subnetType: ec2.SubnetType.PRIVATE_WITH_EGRESS },
      securityGroups: [this.securityGroup],
    };
  }

  private createVpc(addresses: readonly ec2.CfnEIP[]): ec2.Vpc {
    const vpc = new ec2.Vpc(this, 'Vpc', {
      maxAzs: 2,
      natGateways: addresses.length,
      natGatewayProvider: ec2.NatProvider.gateway({
        eipAllocationIds: addresses.map((address) => address.attrAllocationId),
      }),
      subnetConfiguration: [
        { name: 'Public', subnetType: ec2.SubnetType.PUBLIC, mapPublicIpOnLaunch: false },
        { name: 'Private', subnetType: ec2.SubnetType.PRIVATE_WITH_EGRESS },
      ],
      // Free, and keeps table traffic off the NAT gateways, which bill by the gigabyte.
      gatewayEndpoints: { DynamoDb: { service: ec2.GatewayVpcEndpointAwsService.DYNAMODB } },
      // Nothing uses the default group, and restricting it would add a custom resource.
      restrictDefaultSecurityGroup: false,
    });
    Validations.of(vpc).acknowledge({
      id: 'AwsSolutions-VPC7',
      reason: 'The VPC accepts no connections, and the delivery log already records what leaves it.',
    });
    return vpc;
  }
}
